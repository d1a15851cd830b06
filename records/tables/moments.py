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
    rf"{_NAME} {_DAY},? (?P<year>\d{{4}})",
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


def _plain(cell: object) -> str:
    return " ".join(unicodedata.normalize("NFKC", str(cell)).casefold().split()).removeprefix("'")


def _parts(cell: object) -> dict[str, Any]:
    matches = (spelling.fullmatch(_plain(cell)) for spelling in _SPELLINGS)
    return next((match.groupdict() for match in matches if match), {})


def _clock(parts: dict[str, Any]) -> time:
    hour, seconds = int(parts["hour"]), float((parts["seconds"] or "0").replace(",", "."))
    if half := parts["before"] or parts["after"]:
        if not 1 <= hour <= 12:
            raise ValueError(hour)
        hour = hour % 12 + 12 * (half in ("오후", "pm", "p"))
    return time(hour, int(parts["minute"]), int(seconds), int(seconds % 1 * 1e6))


class MomentReader:
    """Learns whether a file puts the day or the month first, from the cells that leave no doubt."""

    def __init__(self, cells: Iterable[object]) -> None:
        pairs = [parts for parts in map(_parts, cells) if "first" in parts]
        self._day_is = {key for key in ("first", "second") for p in pairs if int(p[key]) > 12}
        if any(parts["mark"] == "." for parts in pairs):  # wherever points are used
            self._day_is.add("first")

    def read(self, cell: object, row: int, column: str) -> datetime:
        """Without a zone, unless the cell gives one."""
        where = {"row": row, "column": column, "value": str(cell)[:40]}
        moment, parts = None, _parts(cell)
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
                moment = datetime.combine(self._day(parts), _clock(parts))
        if moment and 1990 <= moment.year <= 2200:
            return moment
        text = gettext_noop(
            "Row %(row)s, column %(column)s: write “%(value)s” as a date and time, "
            "such as 2026-03-01 14:30."
        )
        raise refusal("table.not_a_moment", "", text, **where)

    def _day(self, parts: dict[str, Any]) -> date:
        if "name" in parts:
            month = _MONTHS.index(parts["name"][:3]) + 1
            return date(int(parts["year"]), month, int(parts["day"]))
        if "month" in parts:
            return date(*(int(parts[key]) for key in ("year", "month", "day")))
        first, second = int(parts["first"]), int(parts["second"])
        day, month = (first, second) if "first" in self._day_is else (second, first)
        return date(int(parts["year"]), month, day)
