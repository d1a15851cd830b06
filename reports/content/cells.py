from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Any

from dosimetry import bounds


@dataclass(frozen=True)
class Cell:
    """`text` is what is printed; `value` is the unrounded number or the date behind it."""

    text: str
    value: float | date | None = None

    @property
    def is_number(self) -> bool:
        return isinstance(self.value, int | float)


_NOTHING = Cell("–")


def plain(value: float | None) -> Cell:
    return _NOTHING if value is None else Cell(f"{value:z.10g}", value)


def fixed(value: float | None, decimals: int, *limits: float) -> Cell:
    if value is None:
        return _NOTHING
    return Cell(bounds.shown(value, *limits, decimals=decimals), value)


def sar(value: float | None, *limits: float) -> Cell:
    return _NOTHING if value is None else Cell(bounds.shown_sar(value, *limits), value)


def deviation(value: float, tolerance: float) -> Cell:
    return Cell(bounds.shown_deviation(value, tolerance), value)


def day(iso: str) -> Cell:
    return Cell(iso, date.fromisoformat(iso))


def moment(iso: str, since: str = "") -> Cell:
    """The time alone, if it is on the same day as `since`."""
    local = datetime.fromisoformat(iso).replace(tzinfo=None)
    return Cell(f"{local:%H:%M}" if iso[:10] == since[:10] else f"{local:%Y-%m-%d %H:%M}", local)


@dataclass
class Table:
    """Without headers, each row is a label and its value. Strings become cells."""

    title: str
    headers: list[str]
    rows: list[list[Any]]
    note: str = ""
    total_rows: int = 0

    def __post_init__(self) -> None:
        self.rows = [[c if isinstance(c, Cell) else Cell(c or "–") for c in r] for r in self.rows]

    @property
    def columns(self) -> list[tuple[str, bool]]:
        """Each header, and whether numbers stand under it."""
        return [(h, any(row[i].is_number for row in self.rows)) for i, h in enumerate(self.headers)]

    @property
    def body(self) -> list[tuple[bool, list[tuple[Cell, bool]]]]:
        """Each row with whether it is a total; each cell with whether it is set to the right."""
        right = [numeric for _, numeric in self.columns] or [False, False]
        first_total = len(self.rows) - self.total_rows
        return [
            (number >= first_total, list(zip(row, right, strict=True)))
            for number, row in enumerate(self.rows)
        ]


@dataclass(frozen=True)
class Figure:
    """A stored picture, or with `details` the map drawn from a stored area scan."""

    file_id: int
    caption: str
    details: dict[str, Any] | None = None
    facts: Table | None = None


@dataclass
class Section:
    title: str
    clause: str
    tables: list[Table] = field(default_factory=list)
    figures: list[Figure] = field(default_factory=list)

    def __post_init__(self) -> None:
        self.tables = [table for table in self.tables if table.rows]
