from datetime import date, datetime

import pytest

from records.tables import Column, read_table
from records.tables.moments import DayReader
from tests.records.test_tables import workbook
from tests.support import refused

DUE = Column("due", ("due date",), is_day=True, words={"note1": None, "n/a": None})


def days(*cells):
    return [row.values["due"] for row in read_table(workbook([["Due\nDate"], *zip(cells)]), [DUE])]


@pytest.mark.parametrize(
    "cell",
    [
        *("Mar. 9, 2026", "Mar. 09, 2026", "Mar.9,2026", "March 9th, 2026", "9-Mar-2026"),
        *("2026/3/9", "2026년 3월 9일", "2026. 3. 9.", "2026-03-09 (월)", "2026-Mar-09"),
        *("09.03.2026", 20260309, date(2026, 3, 9), datetime.fromisoformat("2026-03-09")),
    ],
)
def test_a_day_is_read_in_its_usual_spellings(cell):
    assert days(cell) == [date(2026, 3, 9)]


def test_a_day_keeps_its_time():
    moment = datetime.fromisoformat("2026-05-27 14:30")
    assert days("May 27, 2026 2:30 PM", moment) == [moment, moment]


def test_other_cells_settle_whether_the_day_comes_first():
    assert days("3/9/2026", "3/13/2026")[0] == date(2026, 3, 9)
    assert days("3/9/2026", "13/3/2026")[0] == date(2026, 9, 3)
    for cells in (["3/9/2026"], ["3/9/2026", "3/13/2026", "13/3/2026"]):
        with refused("table.ambiguous_date"):
            days(*cells)


@pytest.mark.parametrize("cell", ["Feb. 30, 2026", "soon", 46090, "9-Mar-26", "Mar 122026"])
def test_what_is_no_day_is_refused(cell):
    with refused("table.not_a_day"):
        DayReader([cell]).read(cell, 2, "Due Date")


def test_a_word_may_stand_for_no_day():
    assert days("Note 1", "N/A", "2026-03-09") == [None, None, date(2026, 3, 9)]


@pytest.mark.parametrize(
    "headers",
    [
        ("Liquid Temp (℃)", "Conductivity (σ)", "Permittivity (εr)"),
        ("Liquid\nTemp.\n(ºC)", "Conductivity_x000D_\n(\uf073)", "Permittivity\n(ɛᵣ)"),
    ],
)
def test_headers_match_with_symbols_and_line_breaks(headers):
    columns = [
        Column("temperature_c", ("liquid temp",), {"c": 1.0}),
        Column("conductivity", ("conductivity σ",)),
        Column("permittivity", ("permittivity εr",)),
    ]
    (row,) = read_table(workbook([headers, [22.9, 0.891, 42.9]]), columns)
    assert list(row.values.values()) == [22.9, 0.891, 42.9]
