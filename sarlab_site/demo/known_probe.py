"""Noisy readings of a probe whose constants are known, for the demo and the tests.

Nothing here uses `dosimetry`, so that the tests compare it with an independent calculation.
"""

from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.constants import epsilon_0, mu_0

Floats = NDArray[np.float64]
Readings = dict[str, Floats]

COMPRESSION_MV = np.array([95.0, 100.0, 104.0])
SENSITIVITY_UV = np.array([1.1, 1.3, 0.9])
CONVERSION = 6.4
LIQUID = {"frequency_mhz": 900, "permittivity": 41.5, "conductivity_s_m": 0.97}
GUIDE = LIQUID | {"width_mm": 248, "forward_mw": 400, "reflected_mw": 8, "liquid_depth_mm": 150}
TURN = np.arange(0, 360, 15.0)


def noisy(values: Floats, pct: float = 0.5, seed: int = 4) -> Floats:
    return values * (1 + pct / 100 * np.random.default_rng(seed).standard_normal(np.shape(values)))


def compressed(linear_uv: Floats) -> Floats:
    point = 1000 * COMPRESSION_MV
    return point / 2 * (np.sqrt(1 + 4 * linear_uv / point) - 1)


def in_liquid(field_squared: Floats) -> Floats:
    """A field at equal angles to the three sensors."""
    return compressed(np.multiply.outer(field_squared / 3, SENSITIVITY_UV * CONVERSION))


def _with_voltages(volts: Floats, **columns: Any) -> Readings:
    return columns | {f"v{n}_uv": column for n, column in enumerate(noisy(volts).T, 1)}


def wave(width_m: float = np.inf) -> tuple[float, float]:
    """α and β in 1/m, from the real and imaginary parts of γ²."""
    omega = 2 * np.pi * 900e6
    real, imaginary = (
        (np.pi / width_m) ** 2 - omega**2 * mu_0 * epsilon_0 * 41.5,
        omega * mu_0 * 0.97,
    )
    size = np.hypot(real, imaginary)
    return np.sqrt((size + real) / 2), np.sqrt((size - real) / 2)


def guide_sar(z_mm: Floats) -> Floats:
    alpha = wave(0.248)[0]
    return 4 * 0.392 * alpha / (1000 * 0.248 * 0.124) * np.exp(-2 * alpha * z_mm / 1000)


def compression(top_dbm: float = 30, step: float = 1) -> Readings:
    power = np.arange(-10, top_dbm + 0.1, step)
    linear = np.outer(600 * 10 ** (power / 10), SENSITIVITY_UV)
    return _with_voltages(compressed(linear), power_dbm=power)


def air(step: float = 5) -> Readings:
    """At 100 V/m. Each sensor leans 54.7° from the axis, and lies along the field once a turn."""
    angles, lean = np.arange(0, 360, step), np.arccos(3**-0.5)
    along = np.cos(lean) ** 2 + np.sin(lean) ** 2 * np.cos(
        np.radians(angles[:, None] - [7, 127, 247])
    )
    return _with_voltages(compressed(1e4 * SENSITIVITY_UV * along**2), angle_deg=angles)


def waveguide(last_mm: float = 60) -> Readings:
    z = np.arange(2, last_mm + 0.1)
    boundary = 1 + 0.3 * np.exp(-2 * (z - 2))
    return _with_voltages(in_liquid(1000 * guide_sar(z) * boundary / 0.97), z_mm=z)


def heating(conduction_s: float = 200, on_s: float = 0, off_s: float = 20) -> Readings:
    """50 W/kg in a liquid of 3000 J/kg·K, with drift before and conduction after."""
    t = np.arange(-20, 20.1, 0.25)
    rise = 50 / 3000 * conduction_s * -np.expm1((on_s - t.clip(on_s, off_s)) / conduction_s)
    noise = 3e-4 * np.random.default_rng(5).standard_normal(len(t))
    return {"time_s": t, "temperature_c": 22 + 0.002 * t + rise + noise}


# The field probe is read at 17 dB less power.
HEATED = LIQUID | {
    "specific_heat_j_kg_k": 3000,
    "density_kg_m3": 1270,
    "power_ratio_db": 17,
    "voltages_uv": in_liquid(np.array(50 * 1270 / 0.97 / 10**1.7)).tolist(),
}
ANTENNA_GAIN = 1.2
TANK = LIQUID | {"size_mm": 30, "wall_mm": 100}
ANTENNAS = TANK | {"reflection_1": 0.2, "reflection_2": 0.1}


def transmission(gains: Any = ANTENNA_GAIN) -> Readings:
    """Between two like antennas, by the Friis equation."""
    (alpha, beta), metres = wave(), np.array([0.06, 0.07, 0.08])
    spreading = np.exp(-2 * alpha * metres) / (2 * beta * metres) ** 2
    s21_db = 10 * np.log10(noisy(np.square(gains) * 0.96 * 0.99 * spreading))
    return {"distance_mm": 1000 * metres, "s21_db": s21_db}


def facing_the_antenna() -> dict[str, Any]:
    """15 W at 60 mm. The field that carries a power density S is E² = S ωμ/β."""
    alpha, beta = wave()
    density = 15 * 0.96 * ANTENNA_GAIN * np.exp(-2 * alpha * 0.06) / (4 * np.pi * 0.06**2)
    volts = compressed(density * 2 * np.pi * 900e6 * mu_0 / beta * SENSITIVITY_UV * CONVERSION)
    fed = {"gain": ANTENNA_GAIN, "power_mw": 15_000, "reflection": 0.2, "distance_mm": 60}
    return TANK | fed | {"voltages_uv": volts.tolist()}


ANGLES: dict[str, dict[str, Any]] = {
    "axial": {},
    "side": {"dipole_deg": range(0, 91, 30)},
    "below": {"dipole_deg": range(0, 181, 30), "tilt_deg": range(0, 76, 15)},
    "sphere": {"elevation_deg": range(0, 360, 30), "dipole_deg": range(0, 181, 15)},
    "antenna": {"tilt_deg": range(0, 91, 15)},
}


def isotropy(setup: str = "axial", ripple: float = 0.05) -> Readings:
    angles = ANGLES[setup] | {"angle_deg": TURN}
    columns = dict(zip(angles, np.array(list(product(*angles.values())), float).T, strict=True))
    sar = 0.7 * (1 + ripple * np.cos(3 * np.radians(columns["angle_deg"])))
    return columns | {"sar_w_kg": noisy(sar, 0.05)}


def linearity(floor: float = 0.0002, saturation: float = 5000) -> Readings:
    power = np.arange(-21, 25.0)
    sar = 10 ** (power / 10)
    return {"power_dbm": power, "sar_w_kg": noisy(sar / (1 + sar / saturation) + floor, 0.1)}


def boundary() -> Readings:
    z = np.arange(2, 9.0)
    return {"z_mm": z, "sar_w_kg": noisy(guide_sar(z) * (1 + 0.08 * np.exp(2 - z)), 0.05)}


def pulse(constant_ms: float = 4, step_ms: float = 0.5, level: float = 3) -> Readings:
    t = np.arange(-500, 1000, step_ms)
    return {"time_s": t / 1000, "sar_w_kg": noisy(level * -np.expm1(-t.clip(0) / constant_ms), 0.1)}


AT_900 = {"frequency_mhz": 900}
STEPS: dict[str, tuple[Callable[[], Readings], dict[str, Any]]] = {
    "compression": (compression, {}),
    "air-sensitivity": (air, {"field_v_m": 100, "misalignment_deg": 0}),
    "waveguide": (waveguide, GUIDE),
    "isotropy-axial": (isotropy, AT_900),
    "isotropy-side": (lambda: isotropy("side"), AT_900),
    "linearity-continuous": (linearity, {}),
    "linearity-pulsed": (lambda: linearity(saturation=1400), {}),
    "boundary-effect": (boundary, GUIDE | {"tip_diameter_mm": 6.8}),
    "response-time": (pulse, {}),
}
