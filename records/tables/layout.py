"""Finding a table among titles, comments and sheets: its header, its units and its rows."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from typing import Any

from django.utils.translation import gettext_noop

from dosimetry.findings import Refusal, refusal
from records.tables import sheets
from records.tables.columns import NOTE_HEADERS, Column, squeezed
from records.tables.numbers import looks_numeric
from records.tables.sheets import Line
from records.tables.workbooks import Sheet

_MOST_TITLE_ROWS = 200
_NOTES = (*NOTE_HEADERS, "driftexplanation")
_COMMENT_MARKS = ("#", "!", "//")


@dataclass
class Table:
    header: Sequence[Any]
    places: dict[str, tuple[int, float]]  # column name: index, and the factor of its unit
    body: list[Line]
    above: list[Line]
    rival_sheets: list[str] = field(default_factory=list)  # those with nearly such a header
    sheet: Sheet = field(default_factory=Sheet)

    def cells_under(self, columns: Iterable[Column]) -> Iterator[Any]:
        indexes = [self.places[column.name][0] for column in columns if column.name in self.places]
        return (cells[index] for _, cells in self.body for index in indexes if index < len(cells))


def find_table(content: bytes, columns: Sequence[Column]) -> Table:
    """A header with the columns' own names comes before any row or sheet with looser ones."""
    exact = [c if c.may_be_absent else c.without_other_stems for c in columns]
    if exact != list(columns):
        try:
            return _find_table(content, exact)
        except Refusal as refused:
            if refused.findings[0].code != "table.no_header":
                raise
    return _find_table(content, columns)


def _find_table(content: bytes, columns: Sequence[Column]) -> Table:
    seen: list[set[str]] = [set()]
    if sheets.is_workbook(content):
        if table := _table_of_a_workbook(content, columns, seen):
            return table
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


def _table_of_a_workbook(
    content: bytes, columns: Sequence[Column], seen: list[set[str]]
) -> Table | None:
    found, rivals, book = {}, [], sheets.read_sheets(content)
    for sheet in book:
        first = len(seen)
        if table := _under_header(iter(sheet.lines), columns, seen):
            found[sheet.title] = replace(table, sheet=sheet)
        elif any(len(names) > len(columns) / 2 for names in seen[first:]):
            rivals.append(sheet.title)
    if len(found) > 1:
        text = gettext_noop("Several sheets hold such a table (%(sheets)s). Keep only one.")
        raise refusal("table.several_sheets", "", text, sheets=", ".join(found))
    for title, table in found.items():
        if table.sheet.is_hidden and any(map(_shows_a_table, book)):
            text = gettext_noop(
                "Only the hidden sheet “%(sheet)s” holds such a table. Unhide it, or remove it."
            )
            raise refusal("table.hidden_sheet", "", text, sheet=title)
    return replace(found.popitem()[1], rival_sheets=rivals) if found else None


def _shows_a_table(sheet: Sheet) -> bool:
    """Unlike a cover or a chart, it may be what the user means to have read."""
    wide = sum(len(cells) - cells.count("") > 2 for _, cells in sheet.lines)
    return not sheet.is_hidden and wide > 1


def _places(column: Column, header: Sequence[Any]) -> list[tuple[int, float]]:
    places = [
        (index, factor)
        for index, cell in enumerate(header[: sheets.MOST_COLUMNS])
        if (factor := column.factor_for(cell)) is not None
    ]
    if len(places) > 1:
        own = column.without_other_stems
        places = [place for place in places if own.factor_for(header[place[0]])] or places
    return [] if column.is_spare and len(places) > 1 else places


def _under_header(
    lines: Iterator[Line], columns: Sequence[Column], seen: list[set[str]]
) -> Table | None:
    """The table, if a header comes early enough. `seen` collects the near misses."""
    above: list[Line] = []
    for number, cells in _possible_headers(lines):
        header = cells[1:] if cells[0] in _COMMENT_MARKS else cells
        matches = [(column.name, place) for column in columns for place in _places(column, header)]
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
            # A first column that is not read may hold anything, such as “#22”.
            texts |= {0} - {index for index, _factor in places.values()}
            body = [line for line in below if not _is_comment(line, texts, len(header))]
            units = _commented_units(below[:1], columns, len(header))
            return Table(header, places, units + body, above)
        above.append((number, cells))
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
        if any(column.has_another_unit(name) and not column.is_spare for column in absent):
            text = gettext_noop("The unit of the column “%(column)s” is not known.")
            raise refusal("table.unknown_unit", "", text, column=name)


def _refuse_split_decimals(table: Table, columns: Sequence[Column]) -> None:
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


def take_units_row(table: Table, columns: Sequence[Column]) -> None:
    """Some exports put the units in a row of their own, under the names."""
    cells = dict(enumerate(table.body[0][1])) if table.body else {}
    stated = {}
    for column in columns:
        index, factor = table.places.get(column.name, (-1, 1.0))
        if (unit := cells.get(index, "")) in ("", table.header[index]):  # or merged with its name
            continue
        if unit in ("-", "–") or column.is_spare:
            continue
        in_its_name = {column.name.rpartition("_")[2]: 1.0} if "_" in column.name else {}
        named = {**(in_its_name if column.is_number else {}), **column.units}.get(squeezed(unit))
        # Anything else is data, or a unit at odds with the header: reading it will say so.
        if named is None or (named != factor and not column.is_bare(table.header[index])):
            return
        stated[column.name] = index, named
    if stated:
        table.places |= stated
        del table.body[0]


def refuse_the_unread(content: bytes, table: Table, columns: Sequence[Column]) -> None:
    read = {index for index, _factor in table.places.values()}
    for index, name in enumerate(table.header):
        under = (cells[index] for _, cells in table.body if index < len(cells))
        if index not in read and any(cell != "" for cell in under):
            text = gettext_noop(
                "The column “%(column)s” is not known. Remove it, or name it one of: %(known)s."
            )
            unused = ", ".join(c.name for c in columns if c.name not in table.places)
            raise refusal("table.unknown_column", "", text, column=name, known=unused)
    for number, cells in table.above:
        if sum(map(looks_numeric, cells)) >= max(len(table.header) / 3, 3):
            text = gettext_noop("Row %(row)s looks like data, but stands above the header.")
            raise refusal("table.above_header", "", text, row=number)
    for title in table.rival_sheets:
        text = gettext_noop(
            "The sheet “%(sheet)s” holds nearly such a table, and would not be read. "
            "Join the two, or remove it."
        )
        raise refusal("table.several_sheets", "", text, sheet=title)
    if sheets.is_workbook(content) and sheets.has_uncalculated_formula(content):
        text = gettext_noop(
            "A formula has no value yet. Open the file in a spreadsheet, and save it."
        )
        raise refusal("table.uncalculated", "", text)
