"""Reading one block's cells as numbers and dates. A cell that cannot be read is refused."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time, timedelta
from typing import Any

from django.utils.translation import gettext_noop

from dosimetry.findings import Refusal, refusal
from measurements.importing._results import fields
from measurements.importing._results.blocks import Block
from measurements.importing._results.cells import (
    UNCALCULATED,
    Figure,
    converted,
    figure_in,
    text_of,
)
from measurements.importing._results.columns import SheetColumn
from measurements.importing._results.scaling import Amount
from measurements.importing._results.tolerances import Tolerance, tolerance_in
from records.tables.moments import DayReader, MomentReader
from records.tables.numbers import NumberReader
from records.tables.reader import read_text, uncalculated

# What each number may be, in the unit of its field.
RANGES = {
    **dict.fromkeys((*fields.MEASURED, *fields.REPORTED, "noise_w_kg"), (0, 1000)),
    **dict.fromkeys((*fields.POWERS, "target_power_dbm"), (-30, 50)),
    **dict.fromkeys(("scaling_factor", "duty_factor"), (0.001, 1000)),
    **dict.fromkeys(("duty_cycle", "maximum_duty_cycle"), (0.001, 100)),
    **dict.fromkeys(("ambient_start_c", "ambient_end_c"), (-50, 100)),
    **dict.fromkeys(("liquid_start_c", "liquid_end_c"), (-50, 100)),
    "drift_db": (-60, 60),
    "gap_mm": (0, 1000),
    "liquid_depth_mm": (0, 1000),
    "frequency_mhz": (10, 100_000),
}
TIMES = ("day", "started_at", "ended_at")
_OF_TUNE_UP = ("maximum_power_dbm", "target_power_dbm")
_RATIO = re.compile(r"1 ?[:：/] ?\d+([.,:]\d+){0,2}|0?1:\d\d:\d\d.*|\d+([.,]\d+)? ?: ?1")
_CLOCK = re.compile(r"(?i)(오전|오후)? ?\d\d?:\d\d(:\d\d(\.\d+)?)? ?([ap]m)?")
_ENOUGH_TO_SHOW_DECIMALS = 5


def _cells(
    tables: Iterable[tuple[Block, list[SheetColumn]]], names: Iterable[str]
) -> Iterator[Any]:
    for block, columns in tables:
        for index in (column.index for column in columns if column.field in names):
            yield from (row.own[index] for row in block.body if index in row.own)


class FileHabits:
    """The decimal mark and the order of day and month, which any block of a file may settle."""

    def __init__(self, tables: list[tuple[Block, list[SheetColumn]]], days: Iterable[str]) -> None:
        texts = {cell for cell in _cells(tables, RANGES) if isinstance(cell, str)}
        self.numbers = NumberReader(f.digits for f in map(figure_in, texts) if f)
        times = {*_cells(tables, TIMES), *days}
        self.days, self.moments = DayReader(times), MomentReader(times)


class ValueReader:
    def __init__(self, block: Block, columns: list[SheetColumn], habits: FileHabits) -> None:
        self._habits, self._days = habits, dict[Any, date]()
        self._decimals: dict[tuple[int, bool], list[int]] = defaultdict(lambda: [0, 0])
        # A workbook drops final zeros, so the column tells how its numbers were rounded.
        for column in (column for column in columns if column.field in RANGES):
            for figure in filter(None, map(figure_in, _cells([(block, [column])], RANGES))):
                seen = self._decimals[column.index, _is_small(figure)]
                seen[:] = max(seen[0], figure.decimals), seen[1] + 1

    def text(self, cell: Any, row: int, column: SheetColumn) -> str:
        if cell == UNCALCULATED:
            raise uncalculated(row, column.header)
        return read_text(text_of(cell), row, column.header)

    def amount(self, cell: Any, row: int, column: SheetColumn, field: str = "") -> Amount:
        field = field or column.field
        self.text(cell, row, column)  # refuses an error
        figure = figure_in(cell)
        if figure is None or not _suits(figure, field):
            message = gettext_noop("Row %(row)s, column %(column)s: “%(value)s” is not a number.")
            raise _about("table.not_a_number", message, cell, row, column)
        digits = figure.digits if isinstance(cell, str) else cell
        number = self._habits.numbers.read(digits, row, column.header)
        unit = figure.unit or fields.unit_of(column.header)
        value, (least, most) = converted(field, number, unit), RANGES[field]
        if value is None or not least <= value + figure.tolerance <= most:
            message = gettext_noop(
                "Row %(row)s, column %(column)s: “%(value)s” is not possible there. "
                "Check the value and its unit."
            )
            raise _about("results.impossible", message, cell, row, column)
        upper = converted(field, number + self._rounding(figure, column), unit) or 0
        return Amount(value + figure.tolerance, abs(upper - value), figure.is_bound, unit == "pct")

    def tolerance(self, cell: Any, row: int, column: SheetColumn) -> Tolerance:
        self.text(cell, row, column)
        if (found := tolerance_in(cell)) is None:
            message = gettext_noop(
                "Row %(row)s, column %(column)s: write “%(value)s” as a tolerance in dB, "
                "such as ±1 or +1/-2."
            )
            raise _about("table.not_a_number", message, cell, row, column)
        return found

    def _rounding(self, figure: Figure, column: SheetColumn) -> float:
        decimals, count = self._decimals[column.index, _is_small(figure)]
        is_coarse = column.field in (*fields.POWERS, "duty_cycle")
        least = 1 if is_coarse or count >= _ENOUGH_TO_SHOW_DECIMALS else 2
        if column.field in (*fields.MEASURED, "scaling_factor", "duty_factor"):
            least = 2
        return float(0.5 * 10.0 ** -min(max(decimals, least), 12))

    def day(self, cell: Any, row: int, column: SheetColumn) -> date | datetime:
        if cell not in self._days:
            text = self.text(cell, row, column)
            self._days[cell] = self._habits.days.read(text, row, column.header)
        return self._days[cell]

    def moment(self, cell: Any, row: int, column: SheetColumn, day: date | None) -> datetime:
        text = self.text(cell, row, column)
        if day and _CLOCK.fullmatch(text):
            text = f"{day} {text}"
        return self._habits.moments.read(text, row, column.header)


def ratio_in(cell: Any) -> Amount | None:
    """The 8.3 of a duty cycle of 1:8.3, which a spreadsheet may have made a time of."""
    text = text_of(cell)
    if not (isinstance(cell, time | timedelta) or _RATIO.fullmatch(text)):
        return None
    parts = [float(part) for part in re.findall(r"\d+(?:\.\d+)?", text.replace(",", "."))]
    if len(parts) > 2 and parts[0] == 1:  # hours, minutes and seconds
        parts = [parts[1] + float(f"0.{int(parts[2])}")]
    value = max(*parts, 1)
    return Amount(value, 0.005 if value % 1 else 0)


def _is_small(figure: Figure) -> bool:
    """Scanners print three digits: 0.873, but 1.02."""
    return figure.digits.lstrip("+-").startswith(("0", ".", ",")) or "e-" in figure.digits


def _suits(figure: Figure, field: str) -> bool:
    may_be_bound = field in (*fields.MEASURED, *fields.REPORTED, "noise_w_kg")
    may_have_tolerance = field in _OF_TUNE_UP and figure.unit in ("", "dbm")
    return (may_be_bound or not figure.is_bound) and (may_have_tolerance or not figure.tolerance)


def _about(code: str, message: str, cell: Any, row: int, column: SheetColumn) -> Refusal:
    return refusal(code, "", message, row=row, column=column.header, value=text_of(cell)[:40])
