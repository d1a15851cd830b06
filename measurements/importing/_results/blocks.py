"""Cutting a sheet into blocks: each a header of up to four rows, its titles, and the rows below."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby
from typing import Any, NamedTuple

from measurements.importing._results import fields
from measurements.importing._results.cells import is_nothing, is_value, text_of
from measurements.importing._results.fields import AMOUNTS, field_named, words_of
from measurements.importing.band_names import bands_in
from measurements.importing.names import exposures_in, position_named
from records.tables.workbooks import MOST_COLUMNS, Sheet

_MOST_HEADER_ROWS = 4
_LONGEST_TITLE = 120
# A row with one of these says what the SAR under it is, and is never cut off a header.
_QUALIFIERS = frozenset(
    [
        "reported",
        "estimated",
        "target",
        "targeted",
        "normalized",
        "normalised",
        "area",
        "peak",
        "sum",
        "teng",
    ]
)
_FOOTNOTE = re.compile(
    r"\W*(notes?|remarks?|주|비고|참고)(\b|\d)|[*※†]|\(?\d\d?[.)] .{40}"
    r"|.*(\d ?m?w ?/ ?k?g|safety limit|averaged over|spatial peak|uncontrolled)",
    re.IGNORECASE,
)


class Row(NamedTuple):
    number: int
    cells: Sequence[Any]
    own: dict[int, Any]  # the filled cells, but for those merged from above

    @property
    def text(self) -> str:
        return " ".join(text_of(cell) for cell in self.own.values() if not is_nothing(cell))

    @property
    def is_title(self) -> bool:
        text = self.text
        return 0 < len(text) <= _LONGEST_TITLE and not _FOOTNOTE.match(text)

    def cell(self, index: int) -> Any:
        return self.cells[index] if index < len(self.cells) else ""


class Heading(NamedTuple):
    text: str
    field: str


@dataclass
class Block:
    """A sheet's first block has no header: it holds whatever stands above the first one."""

    sheet: Sheet
    header: list[Row] = field(default_factory=list)
    headings: dict[int, Heading] = field(default_factory=dict)
    titles: list[str] = field(default_factory=list)  # the nearest first
    body: list[Row] = field(default_factory=list)


def blocks_of(sheet: Sheet) -> Iterator[Block]:
    block = Block(sheet)
    for is_wordy, group in groupby(rows_of(sheet), _is_wordy):
        rows = list(group)
        first, last = _header_among(rows, block) if is_wordy else (0, 0)
        if first == last:
            block.body += rows
            continue
        header, above = rows[first:last], rows[:first]
        titles = [row.text for row in reversed(above[-8:]) if row.is_title]
        headings = _headings(header, sheet)
        if not titles and headings == block.headings:  # repeated on a new page
            block.body += above + rows[last:]
            continue
        block.body += [row for row in above if not (block.header and row.is_title)]
        yield block
        block = Block(sheet, header, headings, titles, rows[last:])
    yield block


def rows_of(sheet: Sheet) -> Iterator[Row]:
    for number, cells in sheet.lines:
        merged = sheet.merged_from_above.get(number, ())
        own = {i: c for i, c in enumerate(cells[:MOST_COLUMNS]) if c != "" and i not in merged}
        if own:
            yield Row(number, cells, own)


def _known(row: Row) -> set[str]:
    return {field_named(text_of(cell)) for cell in row.own.values()} - {""}


def _is_wordy(row: Row) -> bool:
    if values := sum(map(is_value, row.own.values())):  # a header may hold a limit, or a date
        return 4 * values < len(row.own) and len(_known(row)) > max(3, len(row.own) / 2)
    has_position = any(position_named(text_of(cell)) for cell in row.own.values())
    return len(row.own) == 1 or not has_position or len(_known(row)) > 1


def _header_among(rows: list[Row], current: Block) -> tuple[int, int]:
    """Of rows without numbers, the range that is a header. Of two headers, the later counts."""
    known = [_known(row) for row in rows]
    core = max(range(len(rows)), key=lambda n: (len(known[n]), len(rows[n].own), n))
    is_past_a_title = False
    for place in range(core + 1, len(rows)):
        is_past_a_title |= len(rows[place].own) == 1 and min(rows[place].own) <= min(rows[core].own)
        if _are_rivals(known[place], known[core]) or (is_past_a_title and len(known[place]) > 2):
            core, is_past_a_title = place, False
    if len(rows[core].own) < 2:
        return 0, 0
    first, last = core, core + 1
    while last - first < _MOST_HEADER_ROWS:
        if last < len(rows) and _belongs(rows[last], rows[first:last], current.sheet):
            last += 1
        elif first and _belongs(rows[first - 1], rows[first:last], current.sheet):
            first -= 1
        else:
            break
    if _score(_headings(rows[first:last], current.sheet)) > 1:
        return first, last
    # Words in an unknown tongue are a header, unless they could be a row or a note of the block.
    amounts = [index for index, heading in current.headings.items() if heading.field in AMOUNTS]
    words = [index for index, cell in rows[core].own.items() if not is_nothing(cell)]
    is_header = len(words) > 3 and rows[core].own.keys() == set(words)
    is_header &= not _FOOTNOTE.match(rows[core].text) and bool(set(amounts or words) & set(words))
    return (first, last) if is_header else (0, 0)


def _are_rivals(first: set[str], second: set[str]) -> bool:
    """Rows that name the same fields are two headers, not two rows of one."""
    return len(first & second) > (2 if "position" in first & second else 3)


def _score(headings: dict[int, Heading]) -> int:
    named = [heading.field for heading in headings.values() if heading.field]
    return len(set(named))


def _belongs(row: Row, header: list[Row], sheet: Sheet) -> bool:
    is_below = row.number > header[0].number
    if sheet.merged_from_above.get(row.number if is_below else header[0].number):
        return True
    texts = [text_of(cell) for cell in row.own.values() if not is_nothing(cell)]
    words = {word for text in texts for word in words_of(text)}
    if not texts or any(re.search(r":( |$)", text) for text in texts):
        return False
    if len(row.own) == 1 and min(row.own) <= min(min(line.own) for line in header):
        return False  # a title
    units = [text for text in texts if set(words_of(text) or "?") <= fields.UNITS]
    if 2 * len(units) > len(texts):
        return True
    if _are_rivals(_known(row), set().union(*map(_known, header))):
        return False
    if words & _QUALIFIERS and max(map(len, texts)) < 40:
        return True
    before = _headings(header, sheet)
    # A word that nobody knows, over or under an amount, may change what the amount is.
    is_near = min(abs(row.number - line.number) for line in header) == 1
    is_title = (
        min(row.own) <= min(before, default=0) or bands_in(row.text) or exposures_in(row.text)
    )
    if is_near and not is_title and any(before[i].field in AMOUNTS for i in row.own if i in before):
        return True
    after = _headings([*header, row] if is_below else [row, *header], sheet)
    # Words that nobody knows still tell columns apart.
    is_clearer = len({h.text for h in after.values()}) > len({h.text for h in before.values()})
    return (_score(after), is_clearer) > (_score(before), False) or (
        is_clearer and len(row.own) > 1 and len({h.text for h in before.values()}) < len(before)
    )


def _headings(header: list[Row], sheet: Sheet) -> dict[int, Heading]:
    width = max(max(row.own) for row in header) + 1
    # By column, from the top: each part, and whether its reach over that column is only guessed.
    parts: list[list[tuple[str, bool]]] = [[] for _ in range(width)]
    for place, row in enumerate(header):
        across = sheet.merged_across.get(row.number, {})
        below = {index for lower in header[place + 1 :] for index in lower.own}
        starts = {index for upper in header[:place] for index in upper.own}
        for index, cell in row.own.items():
            if is_nothing(cell):
                continue
            parts[index].append((text_of(cell), False))
            for other in range(index + 1, width):
                if index in across:
                    if other > across[index]:
                        break
                # Saved as text, a merged cell leaves blanks beside it.
                elif row.cell(other) != "" or other in starts or not {index, other} <= below:
                    break
                parts[other].append((text_of(cell), index not in across))
    return {index: _heading(found) for index, found in enumerate(parts) if found}


def _heading(parts: list[tuple[str, bool]]) -> Heading:
    whole = " ".join(dict.fromkeys(text for text, _is_guessed in parts))
    name, lowest = field_named(whole), field_named(parts[-1][0])
    if name == "channel_frequency" and lowest in fields.CARRIER:  # “Frequency” over “Ch.”
        return Heading(whole, lowest)
    if name:
        return Heading(whole, name)
    sure = " ".join(text for text, is_guessed in parts if not is_guessed)
    is_plain = {"measured", "reported", "tuneup", "factor"} & set(words_of(sure))
    if (name := field_named(sure)) and (name not in AMOUNTS or is_plain):
        return Heading(sure, name)
    # A group's name may be unknown, unless it could say what kind of amount this is.
    for start in range(1, len(parts)):
        lower = " ".join(text for text, _is_guessed in parts[start:])
        name = field_named(lower)
        if name and name not in (*AMOUNTS, fields.IGNORE) and set(words_of(lower)) - fields.UNITS:
            return Heading(whole, name)
    return Heading(whole, "")
