"""A cell of a sheet of results, as a number with its unit, a mark of absence, or neither."""

import math
import re
import unicodedata
from datetime import date, time, timedelta
from functools import lru_cache
from typing import Any, NamedTuple

from records.tables.columns import FREQUENCY_MHZ, LENGTH_MM, SAR_W_KG
from records.tables.sheets import is_error

# Stands in a cell for a formula that has no value yet.
UNCALCULATED = "=\0"

_NOTHING = re.compile(
    r"[-–—―‐−_/\\.*x× ]*|n[./]? ?a\.?|n[./][rt]\.?|none|nil"
    r"|not (tested|required|applicable|measured)|해당 ?없음|없음|미 ?(측정|시험)|생략",
    re.IGNORECASE,
)
_DITTO = ('"', "〃", "″", "”", "''", "↑", "상동", "ditto")
_DB = r" ?\d(?:[.,]\d{1,3})? ?(?:dbm?)?"
TOLERANCE = rf"\(?(?:(?:±|\+/?-){_DB}|\+{_DB} ?[/,~]? ?-{_DB}|-{_DB} ?[/,~] ?\+{_DB})\)?"
_FIGURE = re.compile(
    r"'?(?P<bound><=?|≤)? ?(?P<digits>[-+]?(?:\d[\d.,]{0,24}|[.,]\d{1,20})(?:e[-+]?\d{1,3})?) ?"
    r"(?P<unit>m?w ?/ ?k?g|dbm|db|mw|w|[kmg]?hz|[cm]?m|%|° ?c)?"
    rf"(?: ?(?P<tolerance>{TOLERANCE}) ?(?:dbm?)?)?"
    r" ?(?:[*†‡]{1,3}|\(?(?:note|주) ?\d\)?)?",
    re.ASCII,
)
_SCALES = {
    **dict.fromkeys(("sar_1g", "sar_10g", "reported_1g", "reported_10g", "noise_w_kg"), SAR_W_KG),
    **dict.fromkeys(("gap_mm", "liquid_depth_mm"), LENGTH_MM),
    "frequency_mhz": FREQUENCY_MHZ,
    "width_mhz": FREQUENCY_MHZ | {"m": 1.0},
}
_MILLIWATTS = {"mw": 1.0, "w": 1000.0}


class Figure(NamedTuple):
    digits: str
    unit: str = ""
    is_bound: bool = False  # “<0.001”
    tolerance: float = 0  # “23 ± 1”

    @property
    def decimals(self) -> int:
        mantissa, _, exponent = self.digits.partition("e")
        return len(re.split("[.,]", f"{mantissa}.")[1]) - int(exponent or 0)


def text_of(cell: Any) -> str:
    if isinstance(cell, float):
        return f"{cell:.12g}"
    return " ".join(str(cell).replace("_x000D_", " ").split())


def plain_text(cell: Any) -> str:
    return re.sub("[−–]", "-", unicodedata.normalize("NFKC", text_of(cell)[:80])).lower()


def upper_db(tolerance: str) -> float:
    found = re.search(r"(?:±|\+/?-|\+) ?(\d(?:[.,]\d+)?)", tolerance)
    return float(found[1].replace(",", ".")) if found else 0


def is_nothing(cell: Any) -> bool:
    return isinstance(cell, str) and (not cell or _NOTHING.fullmatch(cell[:40]) is not None)


def is_ditto(cell: Any) -> bool:
    return cell in _DITTO


@lru_cache(maxsize=16384, typed=True)
def figure_in(cell: Any) -> Figure | None:
    if isinstance(cell, bool) or not isinstance(cell, str | int | float):
        return None
    text = text_of(cell)[:80]
    if re.search("[⁰¹²³⁴-⁹]", text):  # folding would make a footnote's mark a digit
        return None
    if not (found := _FIGURE.fullmatch(text.lower() if text.isascii() else plain_text(text))):
        return None
    unit = re.sub("[ /°]", "", found["unit"] or "").replace("%", "pct")
    return Figure(found["digits"], unit, bool(found["bound"]), upper_db(found["tolerance"] or ""))


def is_value(cell: Any) -> bool:
    """A number or a date, or what stands where one failed. Headers and titles have none."""
    if isinstance(cell, date | time | timedelta) or cell == UNCALCULATED or is_error(cell):
        return True
    return cell != "" and figure_in(cell) is not None


def may_be_numeric(cell: Any) -> bool:
    """Also “0.52 / 0.31”, “ca. 23.5” and “±1”, but no date, and no name such as “802.11b”."""
    if isinstance(cell, date | time | timedelta):
        return False
    pattern = rf"(?<![\w.])(?!802\.11)\d+[.,]\d+(?![\w.])|{TOLERANCE}|^\d\d? ?~ ?\d\d?$"
    return is_value(cell) or re.search(pattern, plain_text(cell)[:40]) is not None


def converted(field: str, value: float, unit: str) -> float | None:
    """In the unit of the field's name; None if the unit, or the value in it, is not possible."""
    if not unit or (unit == "db" and field.endswith("_dbm")):
        return value
    if field.endswith("_factor") and unit in SAR_W_KG:  # under a merged “1g SAR (W/kg)”
        return value
    if field in _SCALES:
        scale = _SCALES[field].get(unit)
        return None if scale is None else float(f"{value * scale:.14g}")
    if field.endswith("_dbm") and unit in _MILLIWATTS:
        return 10 * math.log10(value * _MILLIWATTS[unit]) if value > 0 else None
    if field == "scaling_factor" and unit == "pct":  # 126 % and 26 % both mean 1.26
        return value / 100 + (value < 100)
    if field == "drift_db" and unit == "pct":
        return 10 * math.log10(1 + value / 100) if value > -100 else None
    return value if field.endswith(f"_{unit}") or (unit == "pct" and "duty" in field) else None
