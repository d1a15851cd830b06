"""Evaluating a zoom scan, and the rules of 6.3 d and 6.4.4."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from dosimetry.annex_c import AnnexC
from dosimetry.averaging import CUBE_SIDE_MM, Cube, Field, aligned_cubes
from dosimetry.bounds import at_least, at_most
from dosimetry.cubes import CONSTRUCTIONS, DEFAULT_CONSTRUCTION, CubeSearch
from dosimetry.findings import Finding, blocking, refusal, warning
from dosimetry.findings import translatable as _
from dosimetry.log_fit import LogFit
from dosimetry.plausibility import outlier_findings, shape_findings
from dosimetry.probe import ANY_PROBE, Probe, probe_findings
from dosimetry.scans import Floats, ZoomScan

MOST_LATERAL_STEP_MM = 8.0
MOST_DEPTH_STEP_MM = 5.0
LEAST_EXTENT_MM = 30.0
MOST_FIRST_DEPTH_MM = 8.0


@dataclass(frozen=True)
class Method:
    """`version` rises with any change that can move a result."""

    version: str
    name: str
    description: str
    reconstruct: Callable[[ZoomScan], Field]


METHODS = {
    "log-fit": Method(
        "1",
        _("Logarithmic fit"),
        _(
            "The logarithm of SAR is fitted in depth by a least-squares series, weighted for "
            "noise, which extrapolates it to the surface. Cubic splines through the logarithm, or "
            "through a power of SAR where that is smoother, interpolate across. Cubes of 1 g and "
            "10 g are moved along the surface to find the highest average (C.1, C.2)."
        ),
        LogFit,
    ),
    "annex-c": Method(
        "1",
        _("Annex C.3"),
        _(
            "Readings are extrapolated to the surface by a least-squares polynomial of the fourth "
            "order, interpolated by three cubic splines, and integrated over cubes of 1 g and "
            "10 g, which are moved along the surface to find the highest average (C.3)."
        ),
        AnnexC,
    ),
}
DEFAULT_METHOD = "log-fit"


@dataclass(frozen=True)
class ZoomResult:
    cubes: dict[int, Cube]
    findings: list[Finding]

    def sar_w_kg(self, mass_g: int) -> float | None:
        """The peak spatial average, or None where the scan does not enclose the cube."""
        cube = self.cubes.get(mass_g)
        return None if cube is None or cube.touches_edge else cube.sar_w_kg


def method_named(name: str) -> Method:
    if name not in METHODS:
        text = _("There is no method “%(name)s”. Choose from: %(known)s.")
        raise refusal("method.unknown", "", text, name=name, known=", ".join(METHODS))
    return METHODS[name]


def evaluate_zoom(
    scan: ZoomScan,
    method: str = DEFAULT_METHOD,
    construction: str = DEFAULT_CONSTRUCTION,
    probe: Probe = ANY_PROBE,
) -> ZoomResult:
    if construction not in CONSTRUCTIONS:
        text = _("There is no cube “%(name)s”. Choose from: %(known)s.")
        raise refusal("cube.unknown", "", text, name=construction, known=", ".join(CONSTRUCTIONS))
    reconstruct = method_named(method).reconstruct
    field = reconstruct(scan)
    cubes = aligned_cubes(scan, field)
    findings = grid_findings(scan) + probe_findings(scan, probe)

    def averages(found: dict[int, Cube]) -> Floats:
        return np.array([0 if cube.touches_edge else cube.sar_w_kg for cube in found.values()])

    findings += shape_findings(scan) or outlier_findings(
        scan, averages(cubes), lambda other: averages(aligned_cubes(other, reconstruct(other)))
    )
    # On a flat surface the extruded cube is the aligned one.
    if cubes and (scan.surface_mm is not None or construction != DEFAULT_CONSTRUCTION):
        search = CubeSearch(scan, field, CONSTRUCTIONS[construction])
        cubes = {mass_g: search.best(cube) for mass_g, cube in cubes.items()}
    for mass_g in CUBE_SIDE_MM:
        if (cube := cubes.get(mass_g)) is None:
            text = _("The scan is too small to hold the %(mass)s g cube. Scan a larger volume.")
            findings.append(blocking("zoom.cube_too_large", "6.4.4", text, mass=mass_g))
            continue
        if not cube.every_angle_fits:
            text = _(
                "The %(mass)s g cube fits in the scan only at some angles, and the others were "
                "left out. Scan a wider volume to try them all."
            )
            findings.append(warning("zoom.rotation_limited", "C.2.2", text, mass=mass_g))
        if cube.touches_edge:
            text = _(
                "The highest %(mass)s g cube touches the edge of the scan. "
                "Scan again, centred at x = %(x)s mm, y = %(y)s mm."
            )
            centre = {"x": f"{cube.x_mm:z.1f}", "y": f"{cube.y_mm:z.1f}"}
            findings.append(blocking("zoom.cube_at_edge", "6.4.4", text, mass=mass_g, **centre))
    return ZoomResult(cubes, findings)


def grid_findings(scan: ZoomScan) -> list[Finding]:
    """6.3 d."""
    findings = []
    step = float(max(np.diff(scan.x_mm).max(), np.diff(scan.y_mm).max()))
    if not at_most(step - scan.scatter_mm, MOST_LATERAL_STEP_MM):
        text = _("The zoom scan has a step of %(step)s mm. Scan again at 8 mm or less.")
        findings.append(blocking("zoom.step", "6.3 d", text, step=step))
    step = float(np.diff(scan.z_mm).max())
    if not at_most(step - scan.scatter_mm, MOST_DEPTH_STEP_MM):
        text = _("The zoom scan has a depth step of %(step)s mm. Scan again at 5 mm or less.")
        findings.append(blocking("zoom.depth_step", "6.3 d", text, step=step))
    sides = [float(np.ptp(axis)) for axis in (scan.x_mm, scan.y_mm, scan.z_mm)]
    if not at_least(min(sides) + scan.scatter_mm, LEAST_EXTENT_MM):
        text = _("The zoom scan spans %(size)s mm. Scan at least 30 × 30 × 30 mm.")
        size = " × ".join(f"{side:.6g}" for side in sides)
        findings.append(blocking("zoom.volume", "6.3 d", text, size=size))
    if not at_most((depth := float(scan.z_mm[0])) - scan.scatter_mm, MOST_FIRST_DEPTH_MM):
        text = _("The zoom scan starts %(depth)s mm from the surface. Start within 8 mm.")
        findings.append(blocking("zoom.first_depth", "6.3 b", text, depth=depth))
    return findings
