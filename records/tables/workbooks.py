"""A workbook's sheets as the eye sees them, with what is merged, hidden or not yet calculated."""

import io
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, time
from functools import cache
from typing import Any

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.reader.excel import ExcelReader
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

MOST_ROWS = 200_000
MOST_COLUMNS = 200

# A program that cannot calculate stores 0 for each formula, and leaves the work to the next one.
_LEFT_TO_CALCULATE = re.compile(
    rb"""fullCalcOnLoad=["'](1|true)|calcCompleted=["'](0|false)"""
    rb"""|<(?=[^>]*calcMode=["']manual)[^>]*calcOnSave=["'](0|false)"""
)
# A serial number's format, such as 000000, 000-0000 or "SN"0000.
_PADDED = re.compile(
    r'(?P<prefix>(?:"[A-Za-z -]{1,9}"|\\[A-Za-z-]){0,9})(?P<digits>00+(?:\\?-0+){0,9})'
)
_TRUE = ("1", "true")


@dataclass
class Sheet:
    """Rows are numbered as an editor shows them, and columns from 0."""

    title: str = ""
    lines: list[tuple[int, Sequence[Any]]] = field(default_factory=list)
    is_hidden: bool = False
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: set[int] = field(default_factory=set)
    calculated_columns: set[int] = field(default_factory=set)  # some formula there has a value
    # These three are by row.
    uncalculated: dict[int, set[int]] = field(default_factory=dict)
    merged_from_above: dict[int, set[int]] = field(default_factory=dict)
    merged_across: dict[int, dict[int, int]] = field(default_factory=dict)  # first column: last


class _Parser(WorkSheetParser):
    """openpyxl's read-only sheet tells none of this, and walks through every missing row."""

    def parse_cell(self, element: Any) -> dict[str, Any]:
        cell: dict[str, Any] = super().parse_cell(element)
        formula = element.findtext(FORMULA_TAG)
        # A formula that gave an empty text has been calculated, and “=0” needs no calculating.
        is_settled = element.get("t") in ("str", "b") or (formula == "0" and cell["value"] == 0)
        cell["is_formula"] = formula is not None and not is_settled
        return cell


def sheets_of(content: bytes) -> Iterator[Sheet]:
    reader = ExcelReader(io.BytesIO(content), read_only=True, data_only=True)
    reader.read()
    settings = reader.archive.read(reader.parser.workbook_part_name)
    no_values = (None, 0) if _LEFT_TO_CALCULATE.search(settings) else (None,)
    for source in reader.wb.worksheets:
        yield _read(source, no_values)


def _read(source: Any, no_values: tuple[int | None, ...]) -> Sheet:
    book, rows = source.parent, dict[int, list[Any]]()
    sheet = Sheet(source.title, is_hidden=source.sheet_state != "visible")
    format_of = cache(lambda style: ReadOnlyCell(source, 1, 1, None, "n", style).number_format)
    with source._get_source() as stream:
        formats = book._date_formats, book._timedelta_formats
        parser = _Parser(stream, source._shared_strings, True, book.epoch, *formats)
        for number, cells in parser.parse():
            shown = {}
            for cell in cells:
                if (index := cell["column"] - 1) >= MOST_COLUMNS:
                    continue
                if cell["is_formula"] and cell["value"] in no_values:
                    sheet.uncalculated.setdefault(number, set()).add(index)
                elif cell["is_formula"] and cell["value"]:
                    sheet.calculated_columns.add(index)
                if isinstance(cell["value"], str):
                    shown[index] = cell["value"]
                elif cell["value"] is not None:
                    shown[index] = _as_shown(cell["value"], format_of(cell["style_id"] or 0))
            if shown:
                rows[number] = [shown.get(index) for index in range(max(shown) + 1)]
                if number > MOST_ROWS:  # enough to be refused
                    break
    sheet.lines = sorted(rows.items())
    _note_hidden(sheet, parser)
    _fill_merged(sheet, parser.merged_cells.mergeCell if parser.merged_cells else ())
    return sheet


def _note_hidden(sheet: Sheet, parser: _Parser) -> None:
    for number, row in parser.row_dimensions.items():
        if row.get("hidden") in _TRUE or row.get("ht") == "0":
            sheet.hidden_rows.add(int(number))
    for group in parser.column_dimensions.values():
        if group.get("hidden") in _TRUE or group.get("width") == "0":
            first, last = int(group["min"]), int(group.get("max", group["min"]))
            sheet.hidden_columns.update(range(first - 1, min(last, MOST_COLUMNS)))


def _fill_merged(sheet: Sheet, merges: Sequence[Any]) -> None:
    """A cell merged downwards holds for each row beside it, as it does for the reader's eye."""
    starting, held = defaultdict(list), dict[int, tuple[Any, Any]]()
    for merge in merges:
        starting[merge.min_row].append(merge)
    for place, (number, cells) in enumerate(sheet.lines if merges else ()):
        if held := {index: kept for index, kept in held.items() if number <= kept[1].max_row}:
            sheet.merged_from_above[number] = set(held)
            cells = [*cells, *[None] * (max(held) + 1 - len(cells))]
            cells = [held[i][0] if i in held else cell for i, cell in enumerate(cells)]
            sheet.lines[place] = number, cells
        for merge in starting.get(number, ()):
            if merge.min_col <= len(cells):
                held[merge.min_col - 1] = cells[merge.min_col - 1], merge
        for index, (_value, merge) in held.items():
            if merge.max_col > merge.min_col:
                sheet.merged_across.setdefault(number, {})[index] = merge.max_col - 1


def _as_shown(value: Any, number_format: str) -> Any:
    """A cell shown as 5 % holds 0.05, one shown as a day its midnight, and 000417 holds 417."""
    if number_format == "General":
        return value
    if isinstance(value, datetime) and value.time() == time.min:
        return value if "h" in number_format.lower() else value.date()
    if isinstance(value, int | float) and "%" in re.sub(r'".*?"|\\.', "", number_format):
        return f"{value * 100:.12g}%"
    if type(value) is int and value >= 0 and (found := _PADDED.fullmatch(number_format)):
        pattern = found["digits"].replace("\\", "")
        digits = str(value).zfill(pattern.count("0"))
        if len(digits) > pattern.count("0"):
            pattern = "0" * (len(digits) - pattern.count("0")) + pattern
        return re.sub(r'["\\]', "", found["prefix"]) + pattern.replace("0", "{}").format(*digits)
    return value
