"""Opening a file of results as sheets. A text table is one sheet without a name."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from django.utils.translation import gettext_noop

from dosimetry.findings import Finding, Refusal, blocking
from measurements.importing._results.blocks import Row
from measurements.importing._results.cells import UNCALCULATED
from measurements.importing._results.fields import field_named
from records.tables import sheets
from records.tables.workbooks import Sheet

_LINES_TO_JUDGE_BY = 250


class Source(NamedTuple):
    sheets: list[Sheet]
    is_text: bool = False
    is_spaced: bool = False  # then a blank cell leaves no trace

    def misalignments(self, row: Row, header: list[Row]) -> list[Finding]:
        width = max(len(line.cells) for line in header)
        if self.is_text and max(row.own) >= width:
            text = gettext_noop(
                "Row %(row)s has more cells than the header. "
                "If commas are decimal marks, separate the columns with semicolons."
            )
            return [blocking("table.extra_cells", "", text, row=row.number)]
        if self.is_spaced and len(row.cells) < width:
            text = gettext_noop(
                "Row %(row)s has fewer cells than the header. Separate the columns with commas."
            )
            return [blocking("table.missing_cells", "", text, row=row.number)]
        return []


def source_of(content: bytes) -> Source:
    if sheets.is_workbook(content):
        return Source([_with_formulas_marked(sheet) for sheet in sheets.read_sheets(content)])
    *delimited, _spaced = map(_fitness, sheets.text_readings(content))
    best = delimited.index(max(delimited))
    if is_spaced := max(delimited) < (2, 0) and max(cells for _, cells in delimited) < 4:
        best = len(delimited)
    lines = next(islice(sheets.text_readings(content), best, None))
    return Source([Sheet(lines=list(lines))], is_text=True, is_spaced=is_spaced)


def _fitness(lines: Iterator[sheets.Line]) -> tuple[int, int]:
    """Of one way to split the text: the most fields that a line names, and its cells."""
    best = (0, 0)
    with suppress(Refusal):  # split wrongly, a sound file may seem to have an open quote
        for _number, cells in islice(lines, _LINES_TO_JUDGE_BY):
            named = set(map(field_named, cells[: sheets.MOST_COLUMNS])) - {""}
            best = max(best, (len(named) if len(named) > 1 else 0, len(cells)))
    return best


def _with_formulas_marked(sheet: Sheet) -> Sheet:
    if sheet.uncalculated:
        lines = dict(sheet.lines)
        for number, indexes in sheet.uncalculated.items():
            cells = dict(enumerate(lines.get(number, ()))) | dict.fromkeys(indexes, UNCALCULATED)
            lines[number] = [cells.get(index, "") for index in range(max(cells) + 1)]
        sheet.lines = sorted(lines.items())
    return sheet
