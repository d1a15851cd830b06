"""Reading the rows of a table, each cell as its column asks."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, NamedTuple

from django.utils.translation import gettext_noop

from dosimetry.findings import Finding, Refusal, refusal, warning
from records.tables.columns import Column
from records.tables.layout import Table, find_table, refuse_the_unread, take_units_row
from records.tables.moments import DayReader, MomentReader
from records.tables.numbers import NumberReader
from records.tables.sheets import Line, is_error

_SHORTENED = re.compile(r"\d([.,]\d+)?E\+[1-9]\d", re.IGNORECASE)
_TOO_LONG = 10**15  # of a number, a spreadsheet keeps fifteen digits


class TableRow(NamedTuple):
    number: int
    values: dict[str, Any]


class _Readers(NamedTuple):
    numbers: NumberReader
    moments: MomentReader
    days: DayReader


@contextmanager
def in_file(name: str) -> Iterator[None]:
    """Say of any refusal which file it is about."""
    try:
        yield
    except Refusal as refused:
        named = [replace(f, values={**f.values, "file": name}) for f in refused.findings]
        raise Refusal(*named) from refused


def read_table(
    content: bytes,
    columns: Sequence[Column],
    is_aside: Callable[[dict[str, Any]], bool] | None = None,
    *,
    strict: bool = False,
) -> list[TableRow]:
    """Every row, with numbers in the unit of the column's name; or a refusal naming the cell.

    `is_aside` sees a row's filled cells by column, and picks out headings and totals to pass over.
    `strict` is for tables in which an optional value that went unread would change a result.
    """
    table = find_table(content, columns)
    if strict:
        refuse_the_unread(content, table, columns)
    take_units_row(table, columns)
    readers = _Readers(
        NumberReader(table.cells_under(c for c in columns if c.is_number)),
        MomentReader(table.cells_under(c for c in columns if c.is_moment)),
        DayReader(table.cells_under(c for c in columns if c.is_day)),
    )
    rows, plain = [], {} if is_aside else _plain_columns(table, columns, readers.numbers)
    others = [column for column in columns if column.name not in plain]
    names = dict.fromkeys(column.name for column in columns)
    for place, (number, cells) in enumerate(table.body):
        if len(cells) > len(table.header) and set(cells[len(table.header) :]) != {""}:
            text = gettext_noop(
                "Row %(row)s has more cells than the header. "
                "If commas are decimal marks, separate the columns with semicolons."
            )
            raise refusal("table.extra_cells", "", text, row=number)
        if is_aside and is_aside(_filled(table, cells)):
            continue
        if number in table.sheet.uncalculated:
            cells = _without_uncalculated(table, (number, cells), columns, strict=strict)
        values = names | {name: numbers[place] for name, numbers in plain.items()}
        for column in others:
            values[column.name] = _value(column, table, (number, cells), readers)
        rows.append(TableRow(number, values))
    if not rows and table.body:
        raise refusal("table.empty", "", gettext_noop("No row under the header is filled in."))
    if not rows:
        raise refusal("table.empty", "", gettext_noop("There are no rows under the header."))
    return rows


def uncalculated(row: int, column: str) -> Refusal:
    text = gettext_noop(
        "Row %(row)s, column %(column)s: the formula was never calculated. "
        "Open the file in a spreadsheet, calculate it, and save it."
    )
    return refusal("table.uncalculated", "", text, row=row, column=column)


def read_text(cell: object, row: int, column: str) -> str:
    if is_error(cell):
        code = "table.cell_error"
        text = gettext_noop("Row %(row)s, column %(column)s holds the error “%(value)s”.")
    elif _SHORTENED.fullmatch(str(cell)) or (isinstance(cell, int | float) and cell >= _TOO_LONG):
        code = "table.shortened_number"
        text = gettext_noop(
            "Row %(row)s, column %(column)s: a spreadsheet has shortened “%(value)s”. "
            "Format the column as text, and type it again."
        )
    else:
        return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)
    raise refusal(code, "", text, row=row, column=column, value=cell)


def hidden_row(row: int) -> Finding:
    text = gettext_noop("Row %(row)s is hidden in its sheet, and is read like the others.")
    return warning("table.hidden_row", "", text, row=row)


def _without_uncalculated(
    table: Table, line: Line, columns: Sequence[Column], *, strict: bool
) -> list[Any]:
    """A note can do without its value. Among formulas with other values, a 0 is a result too."""
    number, cells = line[0], list(line[1])
    for column in columns:
        index, _factor = table.places.get(column.name, (-1, 1.0))
        if index not in table.sheet.uncalculated[number]:
            continue
        is_stored = index < len(cells) and cells[index] != ""
        is_result = is_stored and index in table.sheet.calculated_columns
        if column.is_free_text:
            cells = ["" if n == index else cell for n, cell in enumerate(cells)]
        elif not is_result or (strict and column.may_be_blank):
            raise uncalculated(number, table.header[index])
    return cells


def _plain_columns(table: Table, columns: Sequence[Column], reader: NumberReader) -> dict[str, Any]:
    """Those that can be read whole, several times faster than cell by cell."""
    found: dict[str, list[Any]] = {}
    for column in columns:
        if column.name not in table.places:
            found[column.name] = [None] * len(table.body)
        elif table.places[column.name][1] == 1 and column.is_number:
            cells = list(table.cells_under([column]))
            if len(cells) == len(table.body) and (numbers := reader.read_if_plain(cells)):
                found[column.name] = numbers
    return found


def _filled(table: Table, cells: Sequence[Any]) -> dict[str, Any]:
    return {n: cells[i] for n, (i, _) in table.places.items() if i < len(cells) and cells[i] != ""}


def _value(column: Column, table: Table, line: Line, readers: _Readers) -> Any:
    if column.name not in table.places:
        return None
    (number, cells), (index, factor) = line, table.places[column.name]
    cell = cells[index] if index < len(cells) else ""
    if column.words and (word := "".join(str(cell).casefold().split())) in column.words:
        return column.words[word]
    if cell == "":
        if column.may_be_blank:
            return None
        text = gettext_noop("Row %(row)s, column %(column)s is empty.")
        raise refusal("table.empty_cell", "", text, row=number, column=table.header[index])
    if column.is_text:
        return str(cell) if column.is_free_text else read_text(cell, number, table.header[index])
    if column.is_moment:
        return readers.moments.read(cell, number, table.header[index])
    if column.is_day:
        return readers.days.read(cell, number, table.header[index])
    value = readers.numbers.read(cell, number, table.header[index], percent="pct" in column.units)
    # Rounding keeps 0.004 m at 4 mm exactly.
    return value if factor == 1 else float(f"{value * factor:.14g}")
