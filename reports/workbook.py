"""The report's tables as an Excel workbook, with the unrounded numbers behind what is shown."""

import io
import re
from datetime import datetime
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter

from reports import content
from reports.content import Cell, Table
from reports.document import Document

_BOLD = Font(bold=True)
_HEADER = PatternFill("solid", fgColor="E8EDF2")
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_LABELLED_SPAN = 6


def render_workbook(document: Document) -> bytes:
    book = Workbook()
    book.remove(book.worksheets[0])
    with translation.override(document.snapshot["language"]):
        cover = content.cover(document.snapshot)
        verdict = Table(
            "", [], [[_("Result"), "\n".join([cover.verdict, cover.highest, *cover.caveats])]]
        )
        _sheet(book, document, _("SAR test report"), [verdict, cover.facts, document.sign_off])
        for section in content.sections(document.snapshot):
            if section.tables:
                _sheet(book, document, section.title, section.tables)
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()


def _sheet(book: Workbook, document: Document, title: str, tables: list[Table]) -> None:
    sheet = book.create_sheet(title[:31])
    sheet.page_setup.orientation, sheet.page_setup.fitToHeight = "landscape", 0
    sheet.sheet_properties.pageSetUpPr.fitToPage = True
    sheet.oddHeader.center.text = document.marks
    _put(sheet, 1, 1, Cell(f"{document.number or ''} {title}".strip())).font = Font(
        bold=True, size=13
    )
    _put(sheet, 2, 1, Cell(document.marks)).font = Font(bold=True, color="B42318")
    row = 4
    for table in tables:
        row = _table(sheet, row, table) + 1
    for column in range(1, max(sheet.max_column, _LABELLED_SPAN) + 1):
        sheet.column_dimensions[get_column_letter(column)].width = 32 if column == 1 else 17


def _table(sheet: Any, row: int, table: Table) -> int:
    """Write a table from a row on, and return the first free row."""
    if table.title:
        _put(sheet, row, 1, Cell(table.title)).font = _BOLD
        row += 1
    for column, header in enumerate(table.headers, 1):
        written = _put(sheet, row, column, Cell(header))
        written.font, written.fill, written.alignment = _BOLD, _HEADER, _WRAPPED
    row += bool(table.headers)
    for cells in table.rows:
        for column, cell in enumerate(cells, 1):
            _put(sheet, row, column, cell).alignment = _WRAPPED
        if len(cells) == 2:
            _widen(sheet, row, cells[1])
        row += 1
    if table.note:
        _put(sheet, row, 1, Cell(table.note)).font = Font(italic=True)
        row += 1
    return row


def _widen(sheet: Any, row: int, cell: Cell) -> None:
    """Give a sentence room. Excel does not fit the height of merged cells by itself."""
    sheet.merge_cells(start_row=row, end_row=row, start_column=2, end_column=_LABELLED_SPAN)
    sheet.cell(row, 2).alignment = Alignment(wrap_text=True, vertical="top", horizontal="left")
    lines = sum(len(line.encode()) // 85 + 1 for line in cell.text.splitlines())
    sheet.row_dimensions[row].height = min(15 * max(lines, 1), 409)


def _put(sheet: Any, row: int, column: int, cell: Cell) -> Any:
    written = sheet.cell(row, column)
    if cell.value is None:
        written.value = ILLEGAL_CHARACTERS_RE.sub(" ", cell.text) or None
        # Left to itself, openpyxl stores text that starts with "=" as a formula.
        written.data_type = "s"
        written.quotePrefix = cell.text.startswith(("=", "+", "-", "@"))
        return written
    written.value = cell.value
    if cell.is_number:
        fraction = re.fullmatch(r"[+-]?\d+(\.\d+)?", cell.text)
        shape = "0" + re.sub(r"\d", "0", fraction[1] or "") if fraction else "General"
        written.number_format = f"+{shape};-{shape}" if cell.text.startswith("+") else shape
    else:
        is_moment = isinstance(cell.value, datetime)
        written.number_format = "yyyy-mm-dd hh:mm" if is_moment else "yyyy-mm-dd"
    return written
