"""Recognising a column, and its unit, from a header."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache

from django.utils.translation import get_language

# From a unit, as `squeezed` spells it, to the unit in the column's name.
LENGTH_MM = {"mm": 1.0, "cm": 10.0, "m": 1000.0}
FREQUENCY_MHZ = {"hz": 1e-6, "khz": 1e-3, "mhz": 1.0, "ghz": 1e3}
_MICROVOLTS = {"uv": 1.0, "μv": 1.0, "mv": 1e3, "v": 1e6}
SAR_W_KG = {"wkg": 1.0, "wkg1": 1.0, "mwg": 1.0, "mwkg": 1e-3}
_PRINTED = {"mm": "mm", "mhz": "MHz", "wkg": "W/kg", "uv": "uV", "pct": "%", "c": "°C"}

NOTE_HEADERS = ("note", "notes", "comment", "comments", "remark", "remarks", "메모", "비고")

# Look-alikes of ε and σ, the Symbol font's among them, and of the degree sign.
_LOOK_ALIKES = str.maketrans("ɛԑ\uf065\uf073º", "εεεσ°")


@lru_cache(maxsize=1024, typed=True)
def squeezed(header: object) -> str:
    """Letters and digits only, so that `SAR (W/kg)` and `sar_w_kg` are one header."""
    text = str(header).replace("_x000D_", "").translate(_LOOK_ALIKES)  # Excel's carriage return
    text = unicodedata.normalize("NFKC", text).casefold().replace("%", "pct")
    # Primes tell ε′ from ε″; quotes around the whole header tell nothing.
    text = re.sub(r"^([\"'])(.*)\1$", r"\2", text.strip(), flags=re.DOTALL)
    text = re.sub("['′’]", "p", re.sub('["”]', "pp", text))
    return "".join(filter(str.isalnum, text))


@dataclass(frozen=True)
class Column:
    name: str
    stems: tuple[str, ...]  # what people call it, without a unit
    units: Mapping[str, float] = field(default_factory=dict)
    is_text: bool = False
    is_moment: bool = False
    may_be_absent: bool = False
    may_be_blank: bool = False
    words: Mapping[str, float | None] = field(default_factory=dict)  # such as √3 and ∞
    is_day: bool = False  # a date, with or without a time
    other_stems: tuple[str, ...] = ()  # looser names, which give way to a header of `stems`
    is_free_text: bool = False  # a note rather than a name, so any cell will do
    is_spare: bool = False  # if its header is in doubt, it goes unread and refuses nothing

    @property
    def is_number(self) -> bool:
        return not (self.is_text or self.is_moment or self.is_day)

    @cached_property
    def _spellings(self) -> dict[str, float]:
        units = {"": 1.0, **self.units}
        stems = (*self.stems, *self.other_stems)
        return {squeezed(s) + unit: factor for s in stems for unit, factor in units.items()}

    @cached_property
    def without_other_stems(self) -> "Column":
        return replace(self, other_stems=()) if self.other_stems else self

    @property
    def heading(self) -> str:
        """For a table to fill in: Korean for those who work in it, where the column has a name."""
        korean = [stem for stem in self.stems if re.search("[가-힣]", stem)]
        unit = next((_PRINTED.get(u) for u, factor in self.units.items() if factor == 1), "")
        if get_language() != "ko" or not korean or unit is None:
            return self.name
        return f"{korean[-1]} ({unit})" if unit else korean[-1]

    def is_bare(self, header: object) -> bool:
        return squeezed(header) in map(squeezed, (*self.stems, *self.other_stems))

    def has_another_unit(self, header: object) -> bool:
        named = re.fullmatch(r"(.+?)\s*[(\[].+[)\]]", " ".join(str(header).split()))
        return bool(self.units and named and self.is_bare(named[1]))

    def factor_for(self, header: object) -> float | None:
        """What to multiply by if the header names this column; None if it does not."""
        return self._spellings.get(squeezed(header))


# Columns that scans and calibrations share.
DEPTH = Column("z_mm", ("z", "depth", "z 좌표", "z 위치", "깊이"), LENGTH_MM)
SAR = Column("sar_w_kg", ("sar", "local sar", "국부 sar", "전자파흡수율"), SAR_W_KG)
VOLTAGES = tuple(
    Column(f"v{n}_uv", (f"v{n}", f"v{axis}", f"전압 {n}"), _MICROVOLTS)
    for n, axis in enumerate("xyz", 1)
)
