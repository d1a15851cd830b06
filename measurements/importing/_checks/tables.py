"""Finding the tables of checks in users' files: any number of sheets, and of blocks on each."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext_noop

from dosimetry.findings import Refusal, blocking, refusal, warning
from measurements.importing._checks.headers import UNREAD, Layout
from measurements.importing._checks.rows import Readers, Row
from measurements.importing.proposals import Choice, Given, Proposal
from records.tables import in_file, sheets
from records.tables.columns import squeezed
from records.tables.hidden import hidden_column
from records.tables.moments import DayReader
from records.tables.numbers import NumberReader, looks_numeric
from records.tables.reader import uncalculated
from records.tables.workbooks import Sheet

MOST_ROWS = 5000
_MOST_HEADER_ROWS, _MOST_NAMED = 3, 20
# What a cell merged downwards holds, and a CSV then leaves empty, besides the date.
_OF_THE_DAY = ("time", "temperature_c", "batch", "tissue", "system", "probe", "readout")


@dataclass(eq=False)
class _Block:
    sheet: Sheet
    headers: list[str]
    lines: list[sheets.Line] = field(default_factory=list)


def read_rows(given: Given, layout: Layout, proposal: Proposal) -> list[Row]:
    """How the columns were read, and what was not, goes to the proposal."""
    rows: list[Row] = []
    for file in given.files:
        with in_file(file.name):
            blocks, unread = _blocks_of(file.read(), layout)
        for sheet, numbers in unread:
            text = gettext_noop(
                "%(table)s: these rows are in no table, and are not read: %(rows)s."
            )
            shown = ", ".join(map(str, numbers[:_MOST_NAMED])) + "…" * (len(numbers) > _MOST_NAMED)
            proposal.findings.append(
                warning("checks.unread_rows", "", text, table=_title(file.name, sheet), rows=shown)
            )
        for block in blocks:
            title = _title(file.name if len(given.files) > 1 else "", block.sheet)
            places = _places(block, title or file.name, given, layout, proposal)
            rows += _rows(block, title, places) if places else []
        if len(rows) > MOST_ROWS:
            text = gettext_noop("The table has more than %(limit)s rows.")
            raise refusal("table.too_large", "", text, limit=MOST_ROWS)
    return rows


def _title(file_name: str, sheet: Sheet) -> str:
    return ", ".join(filter(None, [file_name, sheet.title]))


def _blocks_of(
    content: bytes, layout: Layout
) -> tuple[list[_Block], list[tuple[Sheet, list[int]]]]:
    for reading in _readings(content):
        found = [(sheet, *_split(sheet, layout)) for sheet in reading]
        if blocks := [block for _sheet, own, _unread in found for block in own]:
            # One file may hold both kinds of check, and other tables with dates and frequencies.
            wanted = [b for b in blocks if layout.holds_values(b.headers)] or blocks
            unread = [(sheet, numbers) for sheet, _own, numbers in found if numbers]
            unread += [(b.sheet, [n for n, _cells in b.lines]) for b in blocks if b not in wanted]
            return wanted, unread
    text = gettext_noop("No table with a header and rows was found. It needs: %(columns)s.")
    columns = "; ".join(str(layout.labels[either[0]]) for either in layout.needs)
    raise refusal("table.no_header", "", text, columns=columns)


def _readings(content: bytes) -> Iterator[list[Sheet]]:
    if sheets.is_workbook(content):
        yield sheets.read_sheets(content)
        return
    for lines in sheets.text_readings(content):
        read: list[sheets.Line] = []
        try:
            read.extend(lines)
        except Refusal:
            # Split by the wrong separator, a sound file may seem to have an open quote.
            if any(len(cells) > 2 for _number, cells in read):
                raise
        yield [Sheet(lines=read)]


def _split(sheet: Sheet, layout: Layout) -> tuple[list[_Block], list[int]]:
    """Its blocks, and the rows with figures that lie under no header."""
    blocks: list[_Block] = []
    unread: list[int] = []
    texts: list[Sequence[Any]] = []
    block = None
    for number, cells in sheet.lines:
        if not any(map(looks_numeric, cells)):
            if all(cell == "" for cell in cells[1:]):  # a title, or a footnote
                continue
            if not (block and _has_a_value(block, cells, layout)):
                texts.append(cells)
                continue
        if headers := _headers(texts, layout):
            blocks.append(block := _Block(sheet, headers))
        elif any(len(row) - row.count("") > 2 for row in texts):
            block = None  # the header of some other table
        texts = []
        if block and not sheet.is_hidden:
            block.lines.append((number, cells))
        else:
            unread.append(number)
    return [block for block in blocks if block.lines], unread


def _has_a_value(block: _Block, cells: Sequence[Any], layout: Layout) -> bool:
    """A row such as “835 MHz, n/a” has no plain number, and is a row of the table all the same."""
    return any(
        meaning.startswith("frequency") and str(cell)[:1].isdigit()
        for meaning, cell in zip(layout.meanings(block.headers), cells, strict=False)
    )


def _headers(texts: list[Sequence[Any]], layout: Layout) -> list[str]:
    """Of the last rows before the figures, as many as explain the most columns."""

    def known(headers: list[str]) -> int:
        counts = Counter(layout.meanings(headers))
        return sum(count == 1 for meaning, count in counts.items() if meaning not in ("", UNREAD))

    ways = [_joined(texts[-count:]) for count in range(_MOST_HEADER_ROWS, 0, -1) if texts]
    best = max(ways, key=known, default=[])
    return best if known(best) >= 2 else []


def _joined(rows: list[Sequence[Any]]) -> list[str]:
    """A name over several columns stands in the first of them."""
    width = min(max(map(len, rows)), sheets.MOST_COLUMNS)
    grid = [[" ".join(str(cell).split()) for cell in (*row, *[""] * width)[:width]] for row in rows]
    for upper, lower in zip(grid, grid[1:], strict=False):
        for n in range(1, width):
            if not upper[n] and lower[n] and lower[n - 1] not in ("", upper[n - 1]):
                upper[n] = upper[n - 1]
    headers = [
        " ".join(dict.fromkeys(filter(None, column)))[:200] for column in zip(*grid, strict=True)
    ]
    while headers and not headers[-1]:
        headers.pop()
    return headers


def _places(
    block: _Block, title: str, given: Given, layout: Layout, proposal: Proposal
) -> dict[str, int]:
    """Each meaning's column; none at all if one that is needed is missing."""
    guesses, meanings = layout.meanings(block.headers), []
    answers, seen = given.answers.get(layout.key, {}), Counter[str]()
    for header, guess in zip(block.headers, guesses, strict=True):
        name = squeezed(header)
        seen[name] += 1
        key = name if seen[name] == 1 else f"{name} {seen[name]}"
        is_open = not guess or (guess != UNREAD and guesses.count(guess) > 1)
        answer = answers.get(key, "") if answers.get(key) in layout.labels else ""
        if name and (is_open or answer) and all(key != asked.key for asked in proposal.choices):
            options = list(layout.labels.items())
            # Of two columns that seem to hold the same, neither may be dropped unasked.
            choice = Choice(
                layout.key, key, header, options, answer, title, is_required=bool(guess)
            )
            proposal.choices.append(choice)
        meanings.append(answer or ("" if is_open else guess))
    read = [(h, layout.labels[m or UNREAD]) for h, m in zip(block.headers, meanings, strict=True)]
    proposal.columns.append((title, [pair for pair in read if pair[0]]))
    places = {meaning: n for n, meaning in enumerate(meanings) if meaning not in ("", UNREAD)}
    lacking = [either[0] for either in layout.needs if not places.keys() & {*either}]
    for meaning in (*lacking, *(m for m in places if meanings.count(m) > 1)):
        text = gettext_noop("%(table)s needs one column, and only one, for: %(meaning)s.")
        values = {"table": title, "meaning": layout.labels[meaning]}
        proposal.findings.append(blocking("checks.column", "", text, **values))
        places = {}
    return places


def _rows(block: _Block, title: str, places: dict[str, int]) -> Iterator[Row]:
    filled = [
        {meaning: cells[n] for meaning, n in places.items() if n < len(cells) and cells[n] != ""}
        for _number, cells in block.lines
    ]
    readers = Readers(
        NumberReader(cell for cells in filled for m, cell in cells.items() if m != "date"),
        DayReader(cells["date"] for cells in filled if "date" in cells),
    )
    headers = {meaning: block.headers[n] for meaning, n in places.items()}
    above: dict[str, Any] = {}
    for (number, cells), own in zip(block.lines, filled, strict=True):
        # If the first row has no date, the dates stand beside their rows' middle or end.
        if "date" in filled[0] and own.get("date", above.get("date")) == above.get("date"):
            own = {m: above[m] for m in ("date", *_OF_THE_DAY) if m in above} | own  # noqa: PLW2901
        row = Row(title, number, above := own, headers, readers)
        if any(cell != "" for cell in cells[len(block.headers) :]):
            text = gettext_noop(
                "Row %(row)s has more cells than the header. "
                "If commas are decimal marks, separate the columns with semicolons."
            )
            row.findings.append(blocking("table.extra_cells", "", text, row=number))
        if number in block.sheet.hidden_rows:
            text = gettext_noop("Row %(row)s is hidden. Unhide it, or remove it.")
            row.findings.append(blocking("table.hidden_row", "", text, row=number))
        for meaning, n in places.items():
            if n in block.sheet.hidden_columns and n < len(cells) and cells[n] != "":
                row.findings.append(hidden_column(headers[meaning]))
            if n in block.sheet.uncalculated.get(number, ()):
                row.findings += uncalculated(number, headers[meaning]).findings
        yield row
