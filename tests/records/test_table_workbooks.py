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


def test_a_zero_among_calculated_formulas_is_a_result_but_no_optional_one_of_a_strict_table():
    def calculate(book, sheet):
        sheet.write(2, 0, "A2")
        sheet.write_formula(2, 1, "=B2+1", None, 1)

    content = workbook(calculate, "A1", "=1-1")
    assert first(content) == ["A1", 0, None]
    with refused("table.uncalculated"):
        first(content, strict=True)


def test_a_formula_that_is_plainly_zero_needs_no_calculating():
    assert first(workbook(lambda book, sheet: None, "A1", "=0")) == ["A1", 0, None]


def test_not_calculating_on_saving_matters_only_where_calculating_is_manual():
    content = workbook(lambda book, sheet: book.set_calc_mode("manual"), "A1", "=1-1")
    with refused("table.uncalculated"):
        first(content)
    assert first(rewritten(content, b' calcMode="manual"', b"")) == ["A1", 0, None]


@pytest.mark.parametrize("note", ["#N/A", "3.50123E+14", "=B2"])
def test_a_note_may_hold_anything(note):
    columns = [
        *COLUMNS,
        Column("note", ("note",), is_text=True, may_be_blank=True, is_free_text=True),
    ]
    content = workbook(lambda book, sheet: sheet.write(0, 2, "note"), "A1", 0.5, note)
    assert read_table(content, columns)[0].values["note"] == (None if note == "=B2" else note)


def test_a_table_on_a_hidden_sheet_is_read_behind_a_cover_but_not_behind_another_table():
    def hide_behind(*rows):
        def change(book, sheet):
            sheet.hide()
            for number, row in enumerate(rows):
                book.worksheets()[0].write_row(number, 0, row)

        return workbook(change)

    assert first(hide_behind(["Device", "Madeup"], ["Tester", "Kim"])) == ["A1", 0.5, None]
    with refused("table.hidden_sheet"):
        first(hide_behind(["No.", "Change", "Level"], ["A2", 0.1, 150]))


def test_a_hidden_row_is_read():
    content = workbook(lambda book, sheet: sheet.set_row(1, options={"hidden": True}))
    assert first(content, strict=True) == ["A1", 0.5, None]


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
