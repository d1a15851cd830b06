"""Dates and times as people write them. A day and a month that could be swapped are refused."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time
from typing import Any

from django.utils.translation import gettext_noop

from dosimetry.findings import refusal

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_NAME = r"(?P<name>[a-z]{3,9})\.?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_DAYS = (
    r"(?P<year>\d{4}) ?[-/.년] ?(?P<month>\d\d?) ?[-/.월] ?(?P<day>\d\d?)(?: ?[.일])?",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    rf"{_DAY}[- /]{_NAME}[- /,]+(?P<year>\d{{4}})",
    rf"{_NAME}[- /]?{_DAY}(?:, ?|[- /]|(?<=\.))(?P<year>\d{{4}})",
    rf"(?P<year>\d{{4}})[- /]{_NAME}[- /]{_DAY}",
    r"(?P<first>\d\d?)(?P<mark>[-/.]) ?(?P<second>\d\d?)(?P=mark) ?(?P<year>\d{4})",
)
_TIME = (
    r"(?P<before>오전|오후|am|pm)? ?(?P<hour>\d\d?)(?::|시 ?)(?P<minute>\d\d?)분?"
    r"(?:[: ](?P<seconds>\d\d?(?:[.,]\d{1,9})?)초?)? ?(?P<after>[ap])?(?(after)\.?m\.?)"
)
# An offset needs the T or seconds, or a range such as 10:00-10:30 would pass for one.
_ISO = re.compile(
    r"\d{4}-\d\d-\d\d(t\d\d:\d\d|[t ]\d\d:\d\d:\d\d(\.\d+)?)(z|[-+]\d\d(:?\d\d)?)", re.ASCII
)
_SPELLINGS = [re.compile(rf"{day}(?:t|,? ){_TIME}", re.ASCII) for day in _DAYS]
_WEEKDAY = r"(?: ?\((?:[월화수목금토일]|mon|tue|wed|thu|fri|sat|sun)\))?"
_BARE_DAYS = [re.compile(day + _WEEKDAY, re.ASCII) for day in _DAYS]


def _plain(cell: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(cell)).casefold().split()).removeprefix("'")


def _clock(parts: dict[str, Any]) -> time:
    hour, seconds = int(parts["hour"]), float((parts["seconds"] or "0").replace(",", "."))
    if half := parts["before"] or parts["after"]:
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + 12 * (half in ("오후", "pm", "p"))
    return time(hour, int(parts["minute"]), int(seconds), int(seconds % 1 * 1e6))


class _DateReader:
    """Learns whether a file puts the day or the month first, from the cells that leave no doubt."""

    _spellings = _SPELLINGS

    def __init__(self, cells: Iterable[object]) -> None:
        pairs = [parts for parts in map(self._parts, set(map(str, cells))) if "first" in parts]
        self._day_is = {key for key in ("first", "second") for p in pairs if int(p[key]) > 12}
        # Wherever points are used, the day comes first.
        if any(parts["mark"] == "." for parts in pairs):
            self._day_is.add("first")

    def _parts(self, cell: object) -> dict[str, Any]:
        text = _plain(cell)
        matches = (spelling.fullmatch(text) for spelling in self._spellings)
        return next((match.groupdict() for match in matches if match), {})

    def _moment(self, cell: object, where: dict[str, object]) -> datetime | None:
        moment, parts = None, self._parts(cell)
        if (
            "first" in parts
            and int(parts["first"]) != int(parts["second"])
            and len(self._day_is) != 1
        ):
            text = gettext_noop(
                "Row %(row)s, column %(column)s: in “%(value)s” the day or the month could come "
                "first. Put the year first, as in 2026-03-01."
            )
            raise refusal("table.ambiguous_date", "", text, **where)
        with suppress(ValueError):
            if _ISO.fullmatch(_plain(cell)):
                moment = datetime.fromisoformat(_plain(cell).upper())
            elif parts:
                clock = _clock(parts) if "hour" in parts else time.min
                moment = datetime.combine(self._day(parts), clock)
        return moment if moment and 1990 <= moment.year <= 2200 else None

    def _day(self, parts: dict[str, Any]) -> date:
        if "name" in parts:
            month = _MONTHS.index(parts["name"][:3]) + 1
            return date(int(parts["year"]), month, int(parts["day"]))
        if "month" in parts:
            return date(*(int(parts[key]) for key in ("year", "month", "day")))
        first, second = int(parts["first"]), int(parts["second"])
        day, month = (first, second) if "first" in self._day_is else (second, first)
        return date(int(parts["year"]), month, day)


class MomentReader(_DateReader):
    def read(self, cell: object, row: int, column: str) -> datetime:
        """Without a zone, unless the cell gives one."""
        where = {"row": row, "column": column, "value": str(cell)[:40]}
        if moment := self._moment(cell, where):
            return moment
        text = gettext_noop(
            "Row %(row)s, column %(column)s: write “%(value)s” as a date and time, "
            "such as 2026-03-01 14:30."
        )
        raise refusal("table.not_a_moment", "", text, **where)


class DayReader(_DateReader):
    _spellings = _SPELLINGS + _BARE_DAYS

    def read(self, cell: object, row: int, column: str) -> date | datetime:
        """A datetime only where the cell has a time. Programs write a bare day as its midnight."""
        where = {"row": row, "column": column, "value": str(cell)[:40]}
        if moment := self._moment(cell, where):
            return moment if moment.tzinfo or moment.time() != time.min else moment.date()
        text = gettext_noop(
            "Row %(row)s, column %(column)s: write “%(value)s” as a date, such as 2026-03-01."
        )
        raise refusal("table.not_a_day", "", text, **where)
