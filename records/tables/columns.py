"""Recognising a column, and its unit, from a header."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

# From a unit, as `squeezed` spells it, to the unit in the column's name.
LENGTH_MM = {"mm": 1.0, "cm": 10.0, "m": 1000.0}
SAR_W_KG = {"wkg": 1.0, "wkg1": 1.0, "mwg": 1.0, "mwkg": 1e-3}


def squeezed(header: object) -> str:
    """Letters and digits only, so that `SAR (W/kg)` and `sar_w_kg` are one header."""
    text = unicodedata.normalize("NFKC", str(header)).casefold().replace("%", "pct")
    return "".join(filter(str.isalnum, text))


@dataclass(frozen=True)
class Column:
    name: str
    stems: tuple[str, ...]  # what people call it, without a unit
    units: Mapping[str, float] = field(default_factory=dict)
    is_text: bool = False
    may_be_absent: bool = False
    may_be_blank: bool = False
    words: Mapping[str, float | None] = field(default_factory=dict)  # such as √3 and ∞

    @cached_property
    def _spellings(self) -> dict[str, float]:
        units = {"": 1.0, **self.units}
        return {squeezed(s) + unit: factor for s in self.stems for unit, factor in units.items()}

    def is_bare(self, header: object) -> bool:
        return squeezed(header) in map(squeezed, self.stems)

    def factor_for(self, header: object) -> float | None:
        """What to multiply by if the header names this column; None if it does not."""
        return self._spellings.get(squeezed(header))
