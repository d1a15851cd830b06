"""Finding the cube with the highest average (6.4.3, 6.4.4)."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dosimetry.scans import Floats

# At 1000 kg/m³. Table 2 needs the exact 21.544 mm, where 6.4.3 prints 21.5.
CUBE_SIDE_MM = {1: 10.0, 10: 10_000 ** (1 / 3)}


@dataclass(frozen=True)
class Cube:
    """The best cube that fits in the scan. At its edge, a better one may lie outside."""

    mass_g: int
    sar_w_kg: float
    x_mm: float
    y_mm: float
    touches_edge: bool


def best_cube(
    mass_g: int, x_mm: Floats, y_mm: Floats, averages: Callable[[Floats, Floats], Floats]
) -> Cube | None:
    """Search the centres that keep the cube inside the scan; None if there are none.

    `averages` gives the cube's average for each centre of a grid, indexed [x, y].
    """
    half = CUBE_SIDE_MM[mass_g] / 2
    low = np.array([x_mm[0], y_mm[0]]) + half
    high = np.array([x_mm[-1], y_mm[-1]]) - half
    if (high < low).any():
        return None
    xs, ys = (
        np.linspace(a, b, min(int((b - a) / 0.1) + 2, 1001)) for a, b in zip(low, high, strict=True)
    )
    values = averages(xs, ys)
    i, j = np.unravel_index(values.argmax(), values.shape)
    on_edge = i in (0, len(xs) - 1) or j in (0, len(ys) - 1)
    return Cube(mass_g, float(values[i, j]), float(xs[i]), float(ys[j]), bool(on_edge))
