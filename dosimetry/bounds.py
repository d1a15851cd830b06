"""Comparing with a bound, and showing a value beside one.

A bound is included, float noise does not move it, and a missing or non-finite value never passes.
"""

import math
from decimal import ROUND_HALF_UP, Decimal

_NOISE = 1e-10


def at_most(value: float | None, bound: float) -> bool:
    return value is not None and math.isfinite(value) and value <= bound + _NOISE * abs(bound)


def at_least(value: float | None, bound: float) -> bool:
    return value is not None and at_most(-value, -bound)


def below(value: float | None, bound: float) -> bool:
    """For the few rules that say "less than"."""
    return at_most(value, bound) and not at_least(value, bound)


def between(value: float | None, low: float, high: float) -> bool:
    return at_least(value, low) and at_most(value, high)


def within(value: float | None, tolerance: float) -> bool:
    return between(value, -tolerance, tolerance)


def deviation_pct(value: float, target: float) -> float:
    return 100 * (value - target) / target


def _rounded(value: float, decimals: int) -> Decimal | float:
    """Half away from zero, on 15 digits, as a spreadsheet does: 9.625 is 9.63 in both."""
    if not abs(value) < 1e14:
        return value
    return Decimal(f"{value:.15g}").quantize(Decimal(10) ** -decimals, ROUND_HALF_UP)


def shown(value: float, *bounds: float, decimals: int = 2, signed: bool = False) -> str:
    """Round for print, adding digits until the text is on the value's side of every bound."""

    def sides(number: float) -> list[tuple[bool, bool]]:
        return [(at_most(number, bound), at_least(number, bound)) for bound in bounds]

    while decimals < 14 and sides(float(_rounded(value, decimals))) != sides(value):
        decimals += 1
    return f"{_rounded(value, decimals):{'+' if signed else ''}z.{decimals}f}"


def shown_deviation(value: float, tolerance: float) -> str:
    return shown(value, -tolerance, tolerance, signed=True)


def shown_sar(value: float, *bounds: float) -> str:
    """At least three decimals and three figures. A value typed with up to five stays as typed."""
    typed = next((n for n in (3, 4, 5) if round(value, n) == value), None)
    decimals = typed or (3 if value >= 0.1 else 4 if value >= 0.01 else 5)
    return shown(value, *bounds, decimals=decimals)
