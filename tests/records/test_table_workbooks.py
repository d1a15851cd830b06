"""What a workbook hides, shortens or has not calculated never passes for data."""

import io
import zipfile

import pytest
import xlsxwriter

from records.tables import Column, read_table
from tests.support import refused

COLUMNS = [
    Column("serial", ("serial",), is_text=True),
    Column("drift_db", ("drift_db",), may_be_blank=True),
    Column("depth_mm", ("depth",), {"mm": 1.0, "cm": 10.0}, may_be_absent=True),
]


def workbook(change, *row):
    with xlsxwriter.Workbook(stream := io.BytesIO()) as book:
        book.add_worksheet("Cover")
        sheet = book.add_worksheet("Data")
        sheet.write_row(0, 0, ["serial", "drift_db"])
        sheet.write_row(1, 0, row or ["A1", 0.5])
        change(book, sheet)
    return stream.getvalue()


def rewritten(content, old, new):
    with zipfile.ZipFile(io.BytesIO(content)) as source:
        parts = {name: source.read(name) for name in source.namelist()}
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as target:
        for name, part in parts.items():
            target.writestr(name, part.replace(old, new))
    return stream.getvalue()


def first(content, **options):
    return list(read_table(content, COLUMNS, **options)[0].values.values())


def test_a_formula_stored_as_zero_is_refused_unless_it_was_calculated():
    content = workbook(lambda book, sheet: None, "A1", "=1-1")
    with refused("table.uncalculated"):
        first(content)
    assert first(rewritten(content, b' fullCalcOnLoad="1"', b"")) == ["A1", 0, None]


def test_a_table_on_a_hidden_sheet_is_refused():
    with refused("table.hidden_sheet"):
        first(workbook(lambda book, sheet: sheet.hide()))


def test_a_strict_table_names_a_hidden_row():
    content = workbook(lambda book, sheet: sheet.set_row(1, options={"hidden": True}))
    assert first(content) == ["A1", 0.5, None]
    with refused("table.hidden_row"):
        first(content, strict=True)


def test_a_far_off_row_is_refused():
    content = workbook(lambda book, sheet: None)
    with refused("table.too_large"):
        first(rewritten(content, b'<row r="2"', b'<row r="2000000000"'))


def test_a_number_keeps_the_zeros_that_its_cell_shows():
    def pad(book, sheet):
        sheet.write_row(1, 0, [417, 3], book.add_format({"num_format": "000000"}))

    assert first(workbook(pad)) == ["000417", 3, None]


@pytest.mark.parametrize(
    ("serial", "code"), [("#N/A", "table.cell_error"), ("3.50123E+14", "table.shortened_number")]
)
def test_a_spreadsheets_leavings_are_no_names(serial, code):
    with refused(code):
        first(f"serial,drift_db\n{serial},0.5".encode())


def test_a_row_of_units_may_have_dashes_and_repeat_a_names_unit():
    assert first(b"serial,drift_db,depth\n-,dB,cm\nA1,0.5,15") == ["A1", 0.5, 150]
    with refused("table.not_a_number"):
        first(b"serial,drift_db,depth\n-,%,cm\nA1,0.5,15")
