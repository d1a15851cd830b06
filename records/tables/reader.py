"""Finding a table's header, and reading the rows under it."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, NamedTuple

from django.utils.translation import gettext_noop

from dosimetry.findings import Refusal, refusal
from records.tables import sheets
from records.tables.columns import NOTE_HEADERS, Column, squeezed
from records.tables.moments import MomentReader
from records.tables.numbers import NumberReader
from records.tables.sheets import Line

_MOST_TITLE_ROWS = 200
_NOTES = (*NOTE_HEADERS, "driftexplanation")
_COMMENT_MARKS = ("#", "!", "//")


class TableRow(NamedTuple):
    number: int
    values: dict[str, Any]


@dataclass
class _Table:
    header: Sequence[Any]
    places: dict[str, tuple[int, float]]  # column name: index, and the factor of its unit
    body: list[Line]

    def cells_under(self, columns: Iterable[Column]) -> Iterator[Any]:
        indexes = [self.places[column.name][0] for column in columns if column.name in self.places]
        return (cells[index] for _, cells in self.body for index in indexes if index < len(cells))


class _Readers(NamedTuple):
    numbers: NumberReader
    moments: MomentReader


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
    table = _find_table(content, columns)
    if strict:
        _refuse_the_unread(content, table, columns)
    _take_units_row(table, columns)
    readers = _Readers(
        NumberReader(table.cells_under(c for c in columns if not (c.is_text or c.is_moment))),
        MomentReader(table.cells_under(c for c in columns if c.is_moment)),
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
        values = names | {name: numbers[place] for name, numbers in plain.items()}
        for column in others:
            values[column.name] = _value(column, table, (number, cells), readers)
        rows.append(TableRow(number, values))
    if not rows and table.body:
        raise refusal("table.empty", "", gettext_noop("No row under the header is filled in."))
    if not rows:
        raise refusal("table.empty", "", gettext_noop("There are no rows under the header."))
    return rows


def _plain_columns(
    table: _Table, columns: Sequence[Column], reader: NumberReader
) -> dict[str, Any]:
    """Those that can be read whole, several times faster than cell by cell."""
    found: dict[str, list[Any]] = {}
    for column in columns:
        if column.name not in table.places:
            found[column.name] = [None] * len(table.body)
        elif table.places[column.name][1] == 1 and not (column.is_text or column.is_moment):
            cells = list(table.cells_under([column]))
            if len(cells) == len(table.body) and (numbers := reader.read_if_plain(cells)):
                found[column.name] = numbers
    return found


def _filled(table: _Table, cells: Sequence[Any]) -> dict[str, Any]:
    return {n: cells[i] for n, (i, _) in table.places.items() if i < len(cells) and cells[i] != ""}


def _refuse_the_unread(content: bytes, table: _Table, columns: Sequence[Column]) -> None:
    read = {index for index, _factor in table.places.values()}
    for index, name in enumerate(table.header):
        under = (cells[index] for _, cells in table.body if index < len(cells))
        if index not in read and any(cell != "" for cell in under):
            text = gettext_noop(
                "The column “%(column)s” is not known. Remove it, or name it one of: %(known)s."
            )
            unused = ", ".join(c.name for c in columns if c.name not in table.places)
            raise refusal("table.unknown_column", "", text, column=name, known=unused)
    if sheets.is_workbook(content) and sheets.has_uncalculated_formula(content):
        text = gettext_noop(
            "A formula has no value yet. Open the file in a spreadsheet, and save it."
        )
        raise refusal("table.uncalculated", "", text)


def _value(column: Column, table: _Table, line: Line, readers: _Readers) -> Any:
    if column.name not in table.places:
        return None
    (number, cells), (index, factor) = line, table.places[column.name]
    cell = cells[index] if index < len(cells) else ""
    if column.words and (word := str(cell).casefold().replace(" ", "")) in column.words:
        return column.words[word]
    if cell == "":
        if column.may_be_blank:
            return None
        text = gettext_noop("Row %(row)s, column %(column)s is empty.")
        raise refusal("table.empty_cell", "", text, row=number, column=table.header[index])
    if column.is_text:
        return str(cell)
    if column.is_moment:
        return readers.moments.read(cell, number, table.header[index])
    value = readers.numbers.read(cell, number, table.header[index], percent="pct" in column.units)
    # Rounding keeps 0.004 m at 4 mm exactly.
    return value if factor == 1 else float(f"{value * factor:.14g}")


def _find_table(content: bytes, columns: Sequence[Column]) -> _Table:
    seen: list[set[str]] = [set()]
    if sheets.is_workbook(content):
        found = {
            title: table
            for title, lines in sheets.worksheets(content).items()
            if (table := _under_header(iter(lines), columns, seen))
        }
        if len(found) > 1:
            text = gettext_noop("Several sheets hold such a table (%(sheets)s). Keep only one.")
            raise refusal("table.several_sheets", "", text, sheets=", ".join(found))
        if found:
            return found.popitem()[1]
    else:
        for attempt, lines in enumerate(sheets.text_readings(content)):
            if table := _under_header(lines, columns, seen):
                if attempt == 0:  # by commas
                    _refuse_split_decimals(table, columns)
                return table
    required = [column.name for column in columns if not column.may_be_absent]
    closest = max(seen, key=len)
    text = gettext_noop("No header names %(missing)s. The table needs the columns %(required)s.")
    missing = ", ".join(name for name in required if name not in closest)
    raise refusal("table.no_header", "", text, missing=missing, required=", ".join(required))


def _under_header(
    lines: Iterator[Line], columns: Sequence[Column], seen: list[set[str]]
) -> _Table | None:
    """The table, if a header comes early enough. `seen` collects the near misses."""
    for number, cells in _possible_headers(lines):
        header = cells[1:] if cells[0] in _COMMENT_MARKS else cells
        matches = [
            (column.name, (index, factor))
            for column in columns
            for index, cell in enumerate(header[: sheets.MOST_COLUMNS])
            if (factor := column.factor_for(cell)) is not None
        ]
        places = dict(matches)
        seen.append(set(places))
        if all(column.may_be_absent or column.name in places for column in columns):
            if len(matches) > len(places):
                text = gettext_noop("Row %(row)s names the column %(column)s twice. Keep one.")
                twice = next(name for name, place in matches if places[name] != place)
                raise refusal("table.repeated_column", "", text, row=number, column=twice)
            while header[-1] == "":
                header = header[:-1]
            _refuse_other_units(header, [c for c in columns if c.name not in places])
            texts, below = (
                {places[c.name][0] for c in columns if c.is_text and c.name in places},
                list(lines),
            )
            body = [line for line in below if not _is_comment(line, texts, len(header))]
            return _Table(header, places, _commented_units(below[:1], columns, len(header)) + body)
    return None


def _possible_headers(lines: Iterator[Line]) -> Iterator[Line]:
    """Split by the wrong separator, a sound file may seem to have an open quote."""
    try:
        yield from islice(lines, _MOST_TITLE_ROWS + 1)
    except Refusal as refused:
        if refused.findings[0].code != "table.open_quote":
            raise


def _refuse_other_units(header: Sequence[Any], absent: list[Column]) -> None:
    for name in header:
        if any(column.has_another_unit(name) for column in absent):
            text = gettext_noop("The unit of the column “%(column)s” is not known.")
            raise refusal("table.unknown_unit", "", text, column=name)


def _refuse_split_decimals(table: _Table, columns: Sequence[Column]) -> None:
    """`1,35` before an empty note makes no cell too many, and would read as 1."""
    numeric = {table.places[c.name][0] for c in columns if c.name in table.places and not c.is_text}
    for index, name in enumerate(table.header):
        for number, cells in (
            table.body if index - 1 in numeric and squeezed(name) in _NOTES else ()
        ):
            if re.fullmatch(r"[+-]?\d+,\d+", value := ",".join(cells[index - 1 : index + 1])):
                text = gettext_noop(
                    "Row %(row)s, column %(column)s: “%(value)s” could be one number, or a number "
                    "and a note. Use a decimal point."
                )
                where = {"row": number, "column": table.header[index - 1], "value": value}
                raise refusal("table.ambiguous_number", "", text, **where)


def _commented_units(first: list[Line], columns: Sequence[Column], width: int) -> list[Line]:
    units = {unit for column in columns for unit in column.units}
    for number, cells in first:
        mark, *words = re.split(
            r"[\s,;]+", re.sub(r"^(#|!|//)", r"\1 ", " ".join(map(str, cells))).strip()
        )
        if mark in _COMMENT_MARKS and len(words) == width and units >= set(map(squeezed, words)):
            return [(number, words)]
    return []


def _is_comment(line: Line, text_columns: set[int], width: int) -> bool:
    """`#N/A` is a spreadsheet's error, and `#2 holder,3.6,N` a row; neither may be skipped."""
    first, *rest = line[1]
    if not str(first).startswith(_COMMENT_MARKS):
        return False
    if str(first)[1:2] == " " and len(rest) + 1 < width:
        return True
    could_be_data = 0 in text_columns or str(first)[1:2].isupper()
    return not (could_be_data and any(cell != "" for cell in rest))


def _take_units_row(table: _Table, columns: Sequence[Column]) -> None:
    """Some exports put the units in a row of their own, under the names."""
    cells = dict(enumerate(table.body[0][1])) if table.body else {}
    stated = {}
    for column in columns:
        index, factor = table.places.get(column.name, (-1, 1.0))
        if (unit := cells.get(index, "")) == "":
            continue
        named = column.units.get(squeezed(unit))
        # Anything else is data, or a unit at odds with the header: reading it will say so.
        if named is None or (named != factor and not column.is_bare(table.header[index])):
            return
        stated[column.name] = index, named
    if stated:
        table.places |= stated
        del table.body[0]
