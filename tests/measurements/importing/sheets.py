"""Made-up sheets as text. `<` merges with the cell on the left, `^` above, and `~` wraps."""

import csv
import io
import re

import openpyxl

from measurements.importing.result_sheets import read_results


def _grid(drawing):
    return [[cell.strip() for cell in line.split("|")] for line in drawing.strip().splitlines()]


def as_text(drawing, delimiter=","):
    """As a spreadsheet saves it: merged cells become blanks."""
    rows, stream = _grid(drawing), io.StringIO()
    width = max(map(len, rows))
    for row in rows:
        cells = ["" if cell in ("<", "^") else cell.replace("~", "\n") for cell in row]
        csv.writer(stream, delimiter=delimiter).writerow(cells + [""] * (width - len(row)))
    return stream.getvalue().encode()


def as_workbook(*drawings, change=None, **titled):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, drawing in [*((None, drawing) for drawing in drawings), *titled.items()]:
        sheet, origins, corners = book.create_sheet(title), {}, {}
        for row, cells in enumerate(_grid(drawing), 1):
            for column, cell in enumerate(cells, 1):
                source = {"<": (row, column - 1), "^": (row - 1, column)}.get(cell)
                origins[row, column] = origins[source] if source else (row, column)
                if source:
                    corners[origins[source]] = row, column
                elif cell:
                    is_number = re.fullmatch(r"-?\d+(\.\d+)?", cell)
                    sheet.cell(row, column, float(cell) if is_number else cell.replace("~", "\n"))
        for (top, left), (bottom, right) in corners.items():
            sheet.merge_cells(None, top, left, bottom, right)
    if change:
        change(book)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def read(drawing, save=as_workbook, **mapping):
    return read_results("results", save(drawing), mapping)


def values(found, *names):
    return [tuple(getattr(row, name) for name in names) for row in found.rows]


def codes_by_row(found):
    """A blocking finding has an exclamation mark."""
    return [[f.code.partition(".")[2] + "!" * f.blocking for f in r.findings] for r in found.rows]
