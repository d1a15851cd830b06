"""A block's rows as the eye reads them: results, with what the rows and titles above them add."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

from measurements.importing._results import fields
from measurements.importing._results.blocks import Block, Row
from measurements.importing._results.cells import (
    is_ditto,
    is_nothing,
    is_value,
    may_be_numeric,
    text_of,
)
from measurements.importing._results.columns import SheetColumn
from measurements.importing._results.title_days import title_day
from measurements.importing.band_names import bands_in
from measurements.importing.names import exposures_in, gap_named, position_named

_OF_A_BAND = (*fields.MODE_PARTS, *fields.CARRIER, "antenna", "power_state")
_CARRIED = ("band", "exposure", "position", "gap_mm", "day", *_OF_A_BAND)
_TOTAL = re.compile(
    r"\W*(((sub|grand) ?-?)?totals?|sum|max(imum)?|min(imum)?|highest|worst|average|mean|count"
    r"|(\w+ ){0,3}limits?|ansi|ieee c95|notes?|remarks?)\b"
    r"|.*(:$|\b(temp|temperature|humidity|date)\b)|\W*(합계|총계|소계|최대|최소|최고|평균|기준|비고)",
    re.IGNORECASE,
)
_SUMS = ("total", "totals", "sum", "average", "합계", "총계", "소계", "평균")
_HIGHEST = re.compile(r"\W*(max|highest|worst|최대|최고)(?!.*(limit|allow|허용))", re.IGNORECASE)
# What tells “Worst case with SIM 2”, which was measured, from a row that sums up.
_VARIANT = re.compile(
    r"(?i)\b(e?sim\d?|batter|head(set|phone)|ear(phone|piece)|cover|holster|accessor|repeat|re-?test"
    r"|variant|sample|second|2nd)|유심|배터리|이어폰|헤드셋|커버|반복|재측정|시료"
)
_SIDE = re.compile(r"(?i)\b(left|right)\b|왼쪽|오른쪽|좌측|우측")


@dataclass
class Line:
    row: Row
    cells: dict[int, Any]  # by column: its own, merged and carried cells, without marks of absence
    titles: list[str]  # the nearest first
    carried: set[int] = field(default_factory=set)
    doubtful: list[SheetColumn] = field(default_factory=list)  # carried, though others are filled
    label: str = ""  # of a total, a limit or a note


def claims_to_be_highest(line: Line) -> bool:
    """Such a row repeats a result, or else it is one."""
    return bool(_HIGHEST.match(line.label))


def names_a_worst_case(text: str) -> bool:
    return text.casefold().lstrip("(* ").startswith("worst")


def lines_of(block: Block, columns: list[SheetColumn]) -> Iterator[Line]:
    by_index = {column.index: column for column in columns}
    labels = [column for column in columns if column.field in _CARRIED]
    filled_in_full = _filled_in_full(block, labels)
    above: dict[int, Any] = {}
    headings: dict[str, str] = {}
    titles = block.titles
    amounts = [column.index for column in columns if column.field in fields.MEASURED]
    for row in block.body:
        if is_dated := title_day(row) is not None:
            above = _without(above, labels, {"day"})
        has_sar = any(may_be_numeric(row.own.get(index, "")) for index in amounts * is_dated)
        if _is_remark(row, by_index) or (is_dated and not has_sar):
            if row.is_title and (topics := _topics(row.text)):
                kept = {topic: text for topic, text in headings.items() if topic not in topics}
                headings = dict.fromkeys(topics, row.text) | kept
                titles = [*dict.fromkeys(headings.values()), *block.titles]
                above = _without(above, labels, _ended_by(topics))
            continue
        cells = {i: cell for i in by_index if not is_nothing(cell := row.cell(i))}
        line = Line(row, cells, titles, label=_label(row, by_index))
        if not line.label:
            above = _carry(line, above, labels, filled_in_full)
        yield line


def _is_remark(row: Row, columns: dict[int, SheetColumn]) -> bool:
    """A title, a footnote or a row of units."""
    if any(is_value(cell) for index, cell in row.own.items() if index in columns):
        return False
    read = {columns[i].field: cell for i, cell in row.own.items() if i in columns}
    if len(row.own) == 1:
        return not (read.keys() & set(fields.MEASURED) and row.is_title and len(row.text) < 12)
    has_position = position_named(text_of(read.get("position", "")), "hotspot")
    has_digits = any(re.search(r"\d[.,]\d", str(read.get(name, ""))) for name in fields.MEASURED)
    is_spread = len(row.own) > 3 and "position" in read and not _is_units(row)
    return not (has_position or is_spread or (has_digits and row.is_title))


def _is_units(row: Row) -> bool:
    return set(fields.words_of(row.text)) <= fields.UNITS


def _label(row: Row, columns: dict[int, SheetColumn]) -> str:
    """“Max” may also be a power state, so a row that tells of a measurement has no label."""
    own = [(columns[i].field, c) for i, c in row.own.items() if i in columns and not is_nothing(c)]
    is_sum = bool(own) and text_of(own[0][1]).casefold() in _SUMS  # it may add up every column
    for name, cell in own:
        if name in (*fields.CARRIER, "drift_db", *fields.POWERS) and is_value(cell) and not is_sum:
            return ""
        if name == "position" and position_named(text_of(cell), "hotspot"):
            return ""
    texts = (cell for name, cell in own if name not in ("power_state", "notes"))
    label = next((c for c in texts if isinstance(c, str) and _TOTAL.match(c[:80])), "")
    is_variant = _VARIANT.search(row.text) or re.search(r"(?i)\bwith(out)?\b|\bw/ ", label)
    return "" if is_variant and _HIGHEST.match(label) else label


def _topics(title: str) -> list[str]:
    named = {
        "band": bands_in(title),
        "exposure": exposures_in(title),
        "mass": fields.mass_in(title),
        "gap_mm": gap_named(title) is not None,
        "position": position_named(title) or _SIDE.search(title),
    }
    topics = [topic for topic, is_named in named.items() if is_named]
    return list(dict.fromkeys([*topics, "gap_mm", "position"])) if named["exposure"] else topics


def _ended_by(changed: list[str]) -> set[str]:
    ended = set(changed)
    if "band" in changed:
        ended |= set(_OF_A_BAND)
    if "exposure" in changed:
        ended |= {"gap_mm", "position", "power_state"}
    if ended & set(fields.CARRIER):
        ended |= set(fields.CARRIER)
    return ended


def _without(above: dict[int, Any], labels: list[SheetColumn], ended: set[str]) -> dict[int, Any]:
    return {c.index: above[c.index] for c in labels if c.index in above and c.field not in ended}


def _filled_in_full(block: Block, labels: list[SheetColumn]) -> set[int]:
    """A column that repeats its value row after row does not mean “the same” by a blank."""
    full = set()
    for column in labels:
        cells = [row.own.get(column.index, "") for row in block.body if len(row.own) > 1]
        if sum(first == second != "" for first, second in pairwise(cells)) > cells.count(""):
            full.add(column.index)
    return full


def _carry(
    line: Line, above: dict[int, Any], labels: list[SheetColumn], filled_in_full: set[int]
) -> dict[int, Any]:
    changed = []
    for column in labels:
        cell = line.row.cell(column.index)
        if is_ditto(cell):
            line.cells.pop(column.index)
            if column.index in above:
                line.cells[column.index] = above[column.index]
        elif cell != "" and cell != above.get(column.index):
            names_a_band = column.field == "mode" and _names_a_band(cell, above.get(column.index))
            changed.append("band" if names_a_band else column.field)
    ended = _ended_by(changed)
    for column in labels:
        index = column.index
        is_sibling = column.field in changed and column.field not in fields.CARRIER
        is_ended = column.field in ended and not is_sibling
        if line.row.cell(index) != "" or index not in above or is_ended:
            continue
        if index in filled_in_full:
            if column.field == "power_state":
                continue
            line.doubtful.append(column)
        line.cells[index] = above[index]
        line.carried.add(index)
    return {c.index: line.cells[c.index] for c in labels if c.index in line.cells}


def _names_a_band(cell: Any, before: Any) -> bool:
    now, then = ([b.name for b in bands_in(text_of(c)) if b.is_whole] for c in (cell, before))
    return bool(now and then) and now != then
