"""The test dates that a sheet gives in its titles, and the rows that each holds for."""

import re
from bisect import bisect
from datetime import date
from typing import NamedTuple

from measurements.importing._results.blocks import Block, Row, rows_of
from measurements.importing._results.cells import is_value, text_of

_MONTH = r"(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]{0,6}\.?"
_DATE = re.compile(
    r"(?<![\w.])(?:20\d\d ?[-/.년] ?\d\d? ?[-/.월] ?\d\d?(?: ?일)?|\d\d?([-/.])\d\d?\1(?:20)\d\d"
    rf"|\d\d?(?:st|nd|rd|th)?[- /]{_MONTH}[- /,]+20\d\d"
    rf"|{_MONTH} ?\d\d?(?:st|nd|rd|th)?,? 20\d\d)(?!\d)",
    re.IGNORECASE,
)
_LABEL = re.compile(r"(?i)\bdate\b|tested on|시험일|측정일|일자|일시|날짜")
_OF_ANOTHER_EVENT = re.compile(
    r"(?i)(\b(issued?|report|due|print(ed)?|rev(ision|ised)?|ver(sion)?|receipt|received"
    r"|expir\w+|cal(ibrat\w+)?|updated|approved)\b|발행|교정|작성|접수)[^\d;]{0,12}$"
)
_SPAN = re.compile(r"(?i)\.? ?(~|–|-|to\b|,|&|부터) ?\d")
_SPAN_BEFORE = re.compile(r"(?i)\d\.? ?(~|–|to) ?$")


class TitleDay(NamedTuple):
    row: int
    text: str
    is_one_day: bool


def title_day(row: Row) -> TitleDay | None:
    """A row of results is never one, though a note in it may name a date."""
    cells = list(row.own.values())
    if len(cells) > 1:
        first = text_of(cells[0])
        is_form = first.endswith(":") or _LABEL.search(first)
        if not is_form and any(is_value(c) and not isinstance(c, date) for c in cells):
            return None
    text = row.text[:400]
    if not (_LABEL.search(text) or (len(cells) == 1 and row.is_title)):
        return None
    found = [m for m in _DATE.finditer(text) if not _OF_ANOTHER_EVENT.search(text[: m.start()])]
    if not found:
        return None
    first_day = found[0]
    is_span = _SPAN.match(text, first_day.end()) or _SPAN_BEFORE.search(text[: first_day.start()])
    if is_span or len({m[0] for m in found}) > 1:
        return TitleDay(row.number, text[:80], False)
    return TitleDay(row.number, first_day[0], True)


class TitleDays:
    """One date above all of a sheet's blocks holds for them all; any other, for its own block."""

    def __init__(self, blocks: list[Block]) -> None:
        self.every = list(filter(None, map(title_day, rows_of(blocks[0].sheet))))
        self._rows = [day.row for day in self.every]
        self._floors: dict[int, int] = {}
        dated, last = set(self._rows), 0
        for block in blocks if dated else ():
            self._floors[id(block)] = last
            filled = (r.number for r in block.body if any(map(is_value, r.own.values())))
            last = max((n for n in filled if n not in dated), default=block.header[-1].number)
        is_on_top = bool(dated) and self._rows[0] < blocks[0].header[0].number
        if is_on_top and len({day.text for day in self.every}) == 1:
            self._floors = {}
        elif dated and not is_on_top and self._rows[-1] > last:  # they stand under their blocks
            self._rows = []

    def above(self, block: Block, row: int) -> TitleDay | None:
        place = bisect(self._rows, row)
        is_its_own = place and self._rows[place - 1] > self._floors.get(id(block), 0)
        return self.every[place - 1] if is_its_own else None
