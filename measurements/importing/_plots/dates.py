"""Dates in any order and spelling. One that reads in two ways is settled by the file's others."""

import datetime as dt
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from contextlib import suppress
from typing import NamedTuple

_MONTHS = "jan feb mar apr may jun jul aug sep oct nov dec"
_MONTH = rf"(?:{_MONTHS.replace(' ', '|')})[a-z]{{0,6}}"
_DAY = r"\d{1,2}(?:st|nd|rd|th)?"
_GAP = r"[\s.,/-]{0,3}"
_START = r"\s?(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]{0,6}\.?,?\s)?"
_SPELLINGS = [
    (re.compile(rf"{_START}{pattern}(?![\d/])", re.I), orders)
    for pattern, orders in (
        (r"(\d{4})\s?[-./년年]\s?(\d{1,2})\s?[-./월月]\s?(\d{1,2})", ["ymd"]),
        (r"((?:19|20)\d\d)(\d\d)(\d\d)", ["ymd"]),
        (rf"(\d{{4}}){_GAP}({_MONTH}){_GAP}({_DAY})", ["ymd"]),
        (rf"({_MONTH}){_GAP}({_DAY})[\s.,/-]{{1,3}}(\d{{4}}|\d\d)", ["mdy"]),
        (rf"({_DAY}){_GAP}({_MONTH}){_GAP}(\d{{4}}|\d\d)", ["dmy"]),
        (r"(\d\d)\s?년\s?(\d{1,2})\s?월\s?(\d{1,2})", ["ymd"]),
        (r"(\d{1,2})\s?[-./]\s?(\d{1,2})\s?[-./]\s?(\d{4})", ["dmy", "mdy"]),
        (r"(\d{1,2})[-./](\d{1,2})[-./](\d\d)", ["dmy", "mdy", "ymd"]),
    )
]
_HALF = r"[AP]\.?M\b|오전|오후|上午|下午|午前|午後"
_TIME = re.compile(
    rf"[^\d\n]{{0,12}}?\s?(?:(?P<first>{_HALF})\s?)?(?P<hour>\d{{1,2}}):(?P<minute>[0-5]\d)"
    rf"(?::(?P<second>[0-5]\d))?(?!\d)(?:\s?(?P<last>{_HALF}))?",
    re.I,
)
_LONGEST_CALIBRATION = dt.timedelta(days=4 * 365)


class Printed(NamedTuple):
    """A date as it stands, and the day that it is in each order that gives one."""

    text: str
    style: str  # dates of one style were written by one program, so in one order
    days: dict[str, dt.date]
    time: dt.time | None
    length: int  # of both, in characters


def printed(words: str) -> Printed | None:
    """The date with which `words` begin."""
    for index, (spelling, orders) in enumerate(_SPELLINGS):
        if not (found := spelling.match(words)):
            continue
        days = {}
        for order in orders:
            with suppress(ValueError):
                days[order] = _day(dict(zip(order, found.groups(), strict=True)))
        separator = words[found.end(1) : found.start(2)].strip()
        style = f"{index}{separator}" if len(orders) > 1 else ""
        clock = _TIME.match(words, found.end())
        time = _time(clock) if clock else None
        return Printed(" ".join(found[0].split()), style, days, time, (clock or found).end())
    return None


def _day(parts: dict[str, str]) -> dt.date:
    year, month = int(parts["y"]), parts["m"].lower()
    if len(parts["y"]) == 2:
        year += 2000
    if not 1990 <= year < 2100:
        raise ValueError(year)
    number = int(month) if month.isdigit() else _MONTHS.split().index(month[:3]) + 1
    return dt.date(year, number, int(re.sub(r"\D", "", parts["d"])))


def _time(found: re.Match[str]) -> dt.time | None:
    hour, half = int(found["hour"]), (found["first"] or found["last"] or "").upper()
    if half and hour <= 12:
        hour = hour % 12 + (12 if half[0] == "P" or half in ("오후", "下午", "午後") else 0)
    return dt.time(hour, int(found["minute"]), int(found["second"] or 0)) if hour < 24 else None


class Orders:
    """The orders that some dates leave possible, for each style."""

    def __init__(self, dates: Iterable[Printed | None]) -> None:
        self._possible: dict[str, set[str]] = defaultdict(lambda: {"dmy", "mdy", "ymd"})
        for date in dates:
            if date and date.style and date.days:
                self._possible[date.style] &= set(date.days)

    def of(self, date: Printed) -> set[str]:
        return self._possible[date.style]

    def of_any_style(self) -> set[str]:
        """Weaker evidence: a typed date follows the habit of the computer beside it."""
        usual = (orders for style, orders in self._possible.items() if not style.endswith("."))
        return {"dmy", "mdy", "ymd"}.intersection(*usual)


def settle(
    test: Printed | None, calibrations: Sequence[Printed | None], names: str, in_file: Orders
) -> list[dt.date | None]:
    """A plot's test date, then its calibration dates. `names` may spell the test date again."""
    dates = [test, *calibrations]
    in_plot = Orders(dates)
    orders = {date.style: set(in_plot.of(date)) for date in dates if date and date.style}

    def narrow(date: Printed, to: Iterable[str]) -> None:
        """Evidence that rules out every order is no evidence."""
        orders[date.style] = (orders[date.style] & set(to)) or orders[date.style]

    def days(date: Printed | None) -> set[dt.date]:
        every = set(date.days.values()) if date else set()
        if not date or len(every) < 2:
            return every
        return {day for order, day in date.days.items() if order in orders[date.style]}

    if test and test.style:
        digits = re.sub(r"(?<=\d)[-./](?=\d)", "", names)
        narrow(test, (order for order, day in test.days.items() if f"{day:%y%m%d}" in digits))
    for date in dates:
        if date and date.style:
            narrow(date, in_file.of(date))
            if date.style.endswith("."):  # no country puts the month first between full stops
                narrow(date, ("dmy", "ymd"))
            else:
                narrow(date, in_file.of_any_style())
    if test and test.style:
        for date in filter(None, calibrations):
            for order in orders[test.style] & set(test.days):
                alike = date.style == test.style and order in date.days
                earlier = {date.days[order]} if alike else days(date)
                if earlier and not any(_precedes(day, test.days[order]) for day in earlier):
                    narrow(test, orders[test.style] - {order})
    return [next(iter(days(date))) if len(days(date)) == 1 else None for date in dates]


def _precedes(calibrated: dt.date, tested: dt.date) -> bool:
    return calibrated <= tested <= calibrated + _LONGEST_CALIBRATION
