"""A tune-up limit that a sheet gives as a target power and its tolerance."""

import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from django.utils.translation import gettext_noop

from dosimetry.findings import Finding, blocking, warning
from measurements.importing._results.cells import TOLERANCE, figure_in, plain_text, upper_db
from measurements.importing._results.fields import words_of
from measurements.importing._results.scaling import Amount

_WIDEST_DB = 6


class Tolerance(NamedTuple):
    upper_db: float
    target_dbm: float | None = None  # “32 ± 1” gives both


def tolerance_in(cell: Any) -> Tolerance | None:
    """Of a cell in a column of tolerances: “±1”, “+1/-2”, “32 ± 1” or “1”."""
    text, figure = plain_text(cell), figure_in(cell)
    if re.fullmatch(TOLERANCE, text):
        return Tolerance(upper_db(text))
    if figure is None or figure.is_bound or not re.fullmatch(r"[-+]?\d+([.,]\d+)?", figure.digits):
        return None
    value = float(figure.digits.replace(",", "."))
    if has_tolerance(cell):
        is_power = figure.unit in ("", "dbm") and -30 <= value <= 50
        return Tolerance(figure.tolerance, value) if is_power else None
    return Tolerance(value) if figure.unit in ("", "db") and 0 <= value <= _WIDEST_DB else None


def has_tolerance(cell: Any) -> bool:
    return re.search(TOLERANCE, plain_text(cell)) is not None


def tolerance_of(header: str) -> Tolerance | None:
    """“Target power (±1 dB)”."""
    found = re.search(rf"{TOLERANCE}(?![\d.,]* ?%)", plain_text(header))
    return Tolerance(upper_db(found[0])) if found else None


def settle_limit(
    amounts: dict[str, Amount],
    written: Mapping[str, tuple[str, Any]],
    tolerance: Tolerance | None,
    *,
    has_column: bool,
) -> Iterator[Finding]:
    """Puts the limit among `amounts`. `written` has the header and the cell of each power."""
    target, stated = amounts.get("target_power_dbm"), amounts.get("maximum_power_dbm")
    name = "target_power_dbm" if target else "maximum_power_dbm"
    header, cell = written.get(name, ("", ""))
    tolerance = tolerance or tolerance_of(header)
    limits = []
    if tolerance and tolerance.target_dbm is not None:
        limits.append(tolerance.target_dbm + tolerance.upper_db)
    # Beside a tolerance, a “tune-up power” that is not called a limit is the target.
    is_target = bool(target) or not ({"limit", "maximum"} & set(words_of(header)) or limits)
    if (power := target or stated) and has_tolerance(cell):
        limits.append(power.value)
    elif power and tolerance and is_target:
        limits.append(power.value + tolerance.upper_db)
    elif power and is_target and not (limits or (target and stated)) and (target or has_column):
        text = gettext_noop("“%(column)s” has no tolerance, so the tune-up limit is not known.")
        yield blocking("results.no_tolerance", "6.1.3", text, column=header)
    elif stated and tolerance and not limits:
        text = gettext_noop("“%(column)s” is taken to include its tolerance of %(db)s dB.")
        yield warning("results.tolerance", "6.1.3", text, column=header, db=tolerance.upper_db)
    if not limits:
        return
    limit = round(max(limits), 9)
    if stated and limit > stated.value + stated.rounding:
        text = gettext_noop(
            "The sheet's tune-up power is %(stated)s dBm. With its tolerance the limit is "
            "%(limit)s dBm, which is used."
        )
        yield warning("results.tolerance", "6.1.3", text, stated=stated.value, limit=limit)
    if not stated or limit > stated.value:
        amounts["maximum_power_dbm"] = Amount(limit, power.rounding if power else 0)
