"""A laboratory's results, from the workbook or text table in which it keeps them."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from itertools import groupby
from typing import NamedTuple

from django.utils.translation import gettext_noop

from dosimetry.bounds import shown_sar
from dosimetry.findings import Finding, Refusal, blocking, distinct, warning
from measurements.importing._results import fields, unread
from measurements.importing._results.blocks import Block, Row, blocks_of
from measurements.importing._results.cells import is_value, text_of
from measurements.importing._results.columns import (
    SheetColumn,
    columns_of,
    holds_results,
    is_of_other_things,
    mapping_key,
)
from measurements.importing._results.conditions import ResultRow
from measurements.importing._results.fields import FIELD_LABELS, IGNORE
from measurements.importing._results.lines import claims_to_be_highest, lines_of
from measurements.importing._results.rows import RowReader
from measurements.importing._results.sources import Source, source_of
from measurements.importing._results.title_days import TitleDay, TitleDays
from measurements.importing._results.values import FileHabits
from measurements.importing.names import HEAD_POSITIONS, exposures_in, position_named
from records.tables import in_file
from records.tables.workbooks import Sheet

__all__ = [
    "FIELD_LABELS",
    "IGNORE",
    "BlockColumns",
    "Question",
    "ResultFile",
    "ResultRow",
    "SheetColumn",
    "mapping_key",
    "read_results",
]

Answers = Mapping[str, Mapping[str, str]]
_Table = tuple[Block, list[SheetColumn]]
_MOST_EXAMPLES = 3
_MOST_RANGES = 20


class Question(NamedTuple):
    kind: str  # "column" or "position"
    text: str
    examples: tuple[str, ...]  # a column's cells, or where a position stands


class BlockColumns(NamedTuple):
    sheet: str
    header_row: int
    title: str
    columns: list[SheetColumn]


@dataclass
class ResultFile:
    name: str
    rows: list[ResultRow] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)
    columns: list[BlockColumns] = field(default_factory=list)


def read_results(name: str, content: bytes, mapping: Answers | None = None) -> ResultFile:
    """`mapping` is {kind: {mapping_key(text): answer}}.

    Refuses a file that cannot be opened, or has neither a result nor anything to ask about.
    """
    with in_file(name):
        reading = _Reading(name, source_of(content), mapping or {})
        found = reading.read()
        if not (found.rows or found.questions):
            text = gettext_noop(
                "No result was found. A table needs a header that names the position, the "
                "frequency or channel, and the measured SAR, and a row that is filled in."
            )
            raise Refusal(blocking("results.none", "", text), *found.findings)
    return found


class _Reading:
    def __init__(self, name: str, source: Source, mapping: Answers) -> None:
        self.source, self.mapping, self.found = source, mapping, ResultFile(name)
        self.questions: dict[tuple[str, str], Question] = {}
        self.sars: set[float] = set()  # of the results so far, however a total may round them
        self.unread_w_kg: list[float | None] = []
        self.unmeasured_bands: dict[str, None] = {}  # at the head

    def read(self) -> ResultFile:
        tables = list(self._tables())
        results = [table for table in tables if holds_results(*table)]
        if not results:  # then any table may be the one, in words that we do not know
            results = [
                (block, columns)
                for block, columns in tables
                if any(c.is_asked for c in columns) and not is_of_other_things(block, columns)
            ]
        sheets = [list(group) for _, group in groupby(tables, lambda table: id(table[0].sheet))]
        dated = [TitleDays([block for block, _columns in group]) for group in sheets]
        habits = FileHabits(results, (day.text for days in dated for day in days.every))
        chosen = {id(block) for block, _columns in results}
        for group, days in zip(sheets, dated, strict=True):
            outer: list[str] = []  # “Head SAR” holds for the blocks below it too
            for block, columns in group:
                if id(block) in chosen:
                    self._read_block(block, columns, habits, outer, days)
                    outer = [title for title in block.titles if exposures_in(title)] or outer
                else:
                    self._pass_over(block, columns)
                title = next(iter(block.titles), "")
                place = block.sheet.title, block.header[0].number
                self.found.columns.append(BlockColumns(*place, title, columns))
        _widen_wifi(self.found.rows)
        self._name_untested_bands()
        self.found.questions = list(self.questions.values())
        self.found.findings = distinct(self.found.findings)
        return self.found

    def _tables(self) -> Iterator[_Table]:
        for sheet in self.source.sheets:
            if sheet.is_hidden:
                self._name_hidden(sheet)
                continue
            for block in blocks_of(sheet):
                if block.header:
                    yield block, columns_of(block, self.mapping.get("column", {}))
                else:
                    self._name_strays(block)

    def _name_hidden(self, sheet: Sheet) -> None:
        shown = _Reading("", Source([replace(sheet, is_hidden=False)]), self.mapping)
        sars = [max(_sar(row), row.reported_w_kg or 0) for row in shown.read().rows]
        text, values = gettext_noop("The sheet “%(sheet)s” is hidden, and is not read."), {}
        if highest := max(filter(None, (*sars, *shown.unread_w_kg)), default=None):
            text = gettext_noop(
                "The sheet “%(sheet)s” is hidden, and is not read. Its highest SAR is %(sar)s W/kg."
            )
            values = {"sar": shown_sar(highest)}
        self._note(warning("results.hidden_sheet", "", text, sheet=sheet.title, **values))

    def _name_untested_bands(self) -> None:
        tested = {row.band for row in self.found.rows if row.exposure == "head"}
        if bands := [band for band in self.unmeasured_bands if band not in tested]:
            text = gettext_noop(
                "%(bands)s: the rows at the head have no SAR. The plan asks for them only if the "
                "device has these bands."
            )
            self._note(warning("results.untested_band", "6.2", text, bands=", ".join(bands[:30])))

    def _name_strays(self, block: Block) -> None:
        numeric = [row for row in block.body if sum(map(is_value, row.own.values())) > 1]
        if strays := [row.number for row in numeric if _has_position(row)]:
            text = gettext_noop(
                "%(sheet)s, rows %(rows)s: these look like results, but stand under no header."
            )
            self._note(blocking("results.no_header", "", text, **self._rows(block, strays)))
        elif numeric:
            self._note_unread(block, [row.number for row in numeric])

    def _pass_over(self, block: Block, columns: list[SheetColumn]) -> None:
        self.unread_w_kg.append(highest := unread.highest_w_kg(block, columns))
        for column in columns:
            column.field, column.is_asked = "", False
        if numbers := [row.number for row in block.body if any(map(is_value, row.own.values()))]:
            self._note_unread(block, numbers, highest)

    def _note_unread(self, block: Block, numbers: list[int], highest: float | None = None) -> None:
        text = gettext_noop("%(sheet)s, rows %(rows)s: not a table of results, and not read.")
        values = self._rows(block, numbers)
        if highest:
            text = gettext_noop(
                "%(sheet)s, rows %(rows)s: not a table of results, and not read. "
                "Its highest SAR is %(sar)s W/kg."
            )
            values["sar"] = shown_sar(highest)
        self._note(warning("results.other_table", "", text, **values))

    def _day(self, title: TitleDay | None, block: Block, habits: FileHabits) -> date | None:
        if title is None:
            return None
        if title.is_one_day:
            with suppress(Refusal):
                day = habits.days.read(title.text, title.row, "")
                return day.date() if isinstance(day, datetime) else day
        text = gettext_noop(
            "%(sheet)s, row %(rows)s: “%(date)s” is not one certain day, and is not used."
        )
        where = self._rows(block, [title.row])
        self._note(warning("results.title_date", "", text, date=title.text, **where))
        return None

    def _read_block(
        self,
        block: Block,
        columns: list[SheetColumn],
        habits: FileHabits,
        outer: list[str],
        days: TitleDays,
    ) -> None:
        reader = RowReader(block, columns, habits, self.mapping.get("position", {}), outer)
        unmeasured, totals = [], []
        powers = [column.index for column in columns if column.field in fields.POWERS]
        amounts = powers + [column.index for column in columns if column.field in fields.MEASURED]
        own_days = {column.index for column in columns if column.field == "day"}
        for line in lines_of(block, columns):
            title = None if own_days & line.cells.keys() else days.above(block, line.row.number)
            is_read = not line.label or claims_to_be_highest(line)
            result = reader.read(line, self._day(title, block, habits)) if is_read else None
            if line.label and not (result and _sar(result) and _sar(result) not in self.sars):
                totals.append(line.row.number)
            elif result:
                result.findings[:0] = self.source.misalignments(line.row, block.header)
                self._keep(result)
            elif line.row.own.keys() & amounts or not _is_within(line.row, columns):
                unmeasured.append(line.row.number)
        bands = {n: r.band for n, r in reader.unmeasured.items() if r.position in HEAD_POSITIONS}
        self.unmeasured_bands |= dict.fromkeys(filter(None, bands.values()))
        if unmeasured:
            self._note_unmeasured(block, unmeasured, filter(None, map(bands.get, unmeasured)))
        if totals:
            text = gettext_noop("%(sheet)s, rows %(rows)s: passed over as totals, limits or notes.")
            self._note(warning("results.totals", "", text, **self._rows(block, totals)))
        for column in columns:
            self._note_column(block, column)

    def _note_unmeasured(self, block: Block, numbers: list[int], bands: Iterable[str]) -> None:
        text = gettext_noop("%(sheet)s, rows %(rows)s: passed over, since they have no SAR.")
        values = self._rows(block, numbers)
        if named := ", ".join(list(dict.fromkeys(bands))[:30]):
            text = gettext_noop(
                "%(sheet)s, rows %(rows)s: passed over, since they have no SAR. "
                "At the head, they are of %(bands)s."
            )
            values["bands"] = named
        self._note(warning("results.unmeasured", "", text, **values))

    def _keep(self, result: ResultRow) -> None:
        self.found.rows.append(result)
        for sar in filter(None, (result.sar_1g, result.sar_10g, result.reported_w_kg)):
            self.sars |= {sar, *(round(sar + nudge, n) for n in (2, 3, 4) for nudge in (0, 5e-4))}
        if result.position_text and not result.position:
            place = f"{result.sheet or self.found.name}: {result.row}"
            self._ask("position", result.position_text, [place])
        if any(f.code == "table.uncalculated" and f.blocking for f in result.findings):
            text = gettext_noop(
                "A formula has no value yet. Open the file in a spreadsheet, and save it."
            )
            self._note(blocking("table.uncalculated", "", text))

    def _note_column(self, block: Block, column: SheetColumn) -> None:
        where = {"sheet": block.sheet.title or self.found.name, "column": column.header}
        if column.is_asked:
            self._ask("column", column.header, column.examples)
        if column.index in block.sheet.hidden_columns and column.examples:
            text = gettext_noop(
                "%(sheet)s: the column “%(column)s” is hidden, and is treated like the others."
            )
            self._note(warning("results.hidden_column", "", text, **where))
        usual = {"drift_db": "dB", "gap_mm": "mm", **dict.fromkeys(fields.POWERS, "dBm")}
        is_bare = any(not text.strip("+-.,0123456789") for text in column.examples)
        if column.field in usual and is_bare and not fields.unit_of(column.header):
            text = gettext_noop("%(sheet)s: “%(column)s” names no unit, and is read in %(unit)s.")
            self._note(warning("results.no_unit", "", text, unit=usual[column.field], **where))

    def _ask(self, kind: str, text: str, examples: Iterable[str]) -> None:
        key = kind, mapping_key(text)
        asked = self.questions.get(key, Question(kind, text, ()))
        shown = tuple(dict.fromkeys((*asked.examples, *examples)))[:_MOST_EXAMPLES]
        self.questions[key] = asked._replace(examples=shown)

    def _note(self, finding: Finding) -> None:
        self.found.findings.append(finding)

    def _rows(self, block: Block, numbers: list[int]) -> dict[str, str]:
        runs = [
            [n for _, n in run] for _, run in groupby(enumerate(numbers), lambda p: p[1] - p[0])
        ]
        ranges = [f"{run[0]}–{run[-1]}" if run[1:] else str(run[0]) for run in runs]
        if len(ranges) > _MOST_RANGES:
            ranges[_MOST_RANGES - 1 : -1] = ["…"]
        return {"sheet": block.sheet.title or self.found.name, "rows": ", ".join(ranges)}


def _sar(result: ResultRow) -> float:
    return max(result.sar_1g or 0, result.sar_10g or 0)


def _has_position(row: Row) -> bool:
    return any(position_named(cell, "hotspot") for cell in map(text_of, row.own.values()))


def _is_within(row: Row, columns: list[SheetColumn]) -> bool:
    """Whether its numbers all stand where a row of the blank table has them."""
    places = {
        c.index for c in columns if c.field in (*fields.CARRIER, "gap_mm", *fields.MODE_PARTS)
    }
    return all(index in places for index, cell in row.own.items() if is_value(cell))


def _widen_wifi(rows: list[ResultRow]) -> None:
    """One result on channel 12 or 13 shows that the band has thirteen."""
    wide = {row.band for row in rows if row.standard_band.startswith("Wi-Fi 1-13")}
    for row in rows:
        if row.band in wide:
            row.standard_band = row.standard_band.replace("1-11", "1-13")
