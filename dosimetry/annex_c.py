"""The example method of C.3: a quartic to the surface, then three cubic splines."""

import numpy as np
from numpy.polynomial import polynomial
from scipy.interpolate import CubicSpline

from dosimetry.averaging import CUBE_SIDE_MM, Cube, best_cube
from dosimetry.scans import Floats, ZoomScan


def depth_spline(scan: ZoomScan) -> CubicSpline:
    """SAR against depth at each position, from the surface down.

    C.3.4 fills the gap above the first layer at 1 mm steps from a least-squares quartic.
    """
    z = scan.z_mm
    columns = scan.sar_w_kg.reshape(-1, len(z)).T
    coefficients = polynomial.polyfit(z / z[-1], columns, min(4, len(z) - 1))
    # A knot very close to the first layer would turn the fit's residual into a steep slope.
    gap = np.arange(0, z[0] - 0.5 + 1e-9, 1.0)
    extrapolated = polynomial.polyval(gap / z[-1], coefficients).T
    layers = np.vstack([extrapolated, columns]).reshape(-1, *scan.sar_w_kg.shape[:2])
    return CubicSpline(np.r_[gap, z], layers)


def _window_weights(lines: Floats, centres: Floats, side: float) -> Floats:
    """Weights [centre, line] that give the mean of the spline through the lines over a window."""
    integral = CubicSpline(lines, np.eye(len(lines))).antiderivative()
    return np.asarray(integral(centres + side / 2) - integral(centres - side / 2)) / side


def peak_cube(scan: ZoomScan, mass_g: int) -> Cube | None:
    """C.3.5 and C.3.6. The splines are integrated exactly: the limit of the trapezoid rule."""
    side = CUBE_SIDE_MM[mass_g]
    if scan.z_mm[-1] < side:
        return None
    depth_means = depth_spline(scan).integrate(0, side) / side

    def averages(xs: Floats, ys: Floats) -> Floats:
        along_x = _window_weights(scan.x_mm, xs, side)
        along_y = _window_weights(scan.y_mm, ys, side)
        return np.asarray(along_x @ depth_means @ along_y.T)

    return best_cube(mass_g, scan.x_mm, scan.y_mm, averages)
