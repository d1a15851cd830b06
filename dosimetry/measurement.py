"""One test condition's result, from its area scan and all of its zoom scans (6.3)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
from scipy.interpolate import RegularGridInterpolator

from dosimetry._doubts import DETECTION_LIMIT_W_KG, Stakes
from dosimetry.area import AreaResult, evaluate_area, unzoomed_finding, unzoomed_peaks
from dosimetry.averaging import CUBE_SIDE_MM, Cube
from dosimetry.cubes import DEFAULT_CONSTRUCTION
from dosimetry.findings import Finding, blocking, warning
from dosimetry.findings import translatable as _
from dosimetry.limits import LimitSet
from dosimetry.probe import ANY_PROBE, Probe
from dosimetry.scans import AreaScan, ZoomScan
from dosimetry.zoom import ZoomResult, _evaluate, method_named

_MOST_DISAGREEMENT_DB = 1.5
# Beyond any drift or interpolation, and on the side that would pass an unsafe phone.
_IMPLAUSIBLY_LOW_DB = -3.0


@dataclass(frozen=True)
class Measurement:
    area: AreaResult
    zooms: dict[str, ZoomResult]
    sar_w_kg: dict[int, float | None]  # by mass in grams; None where no scan encloses the cube
    findings: list[Finding]
    to_zoom_mm: list[tuple[float, float]]  # centres that 6.4.4 and 6.3 c still ask for


def evaluate_measurement(
    area: AreaScan,
    zooms: Mapping[str, ZoomScan],
    limits: LimitSet,
    method: str,
    construction: str = DEFAULT_CONSTRUCTION,
    probe: Probe = ANY_PROBE,
    scaling: float = 1.0,
    *,
    has_fringe: bool = False,
    version: str | None = None,
    allowed_error_pct: float | None = None,
    uncertainty_pct: float = 0.0,
) -> Measurement:
    """`zooms` are keyed by the name under which findings mention them.

    The values are as measured. `scaling`, to maximum power, only brings the limit nearer (6.3 c).
    With `has_fringe`, the bench read on beyond the area's border, and judged the true edge itself.
    The budget gives `allowed_error_pct`, its row for post-processing, and `uncertainty_pct`, its U.
    """
    area_result = evaluate_area(area, probe)
    found = {
        name: _evaluate(scan, method, construction, probe, version) for name, scan in zooms.items()
    }
    if allowed_error_pct is None:
        allowed_error_pct = method_named(method, version).usual_error_pct
    results = {}
    for name, one in found.items():
        others = (o.result.sar_w_kg(limits.mass_g) or 0 for o in found.values() if o is not one)
        stakes = Stakes(limits, scaling, uncertainty_pct, max(others, default=0))
        results[name] = one.weighed([stakes], allowed_error_pct)

    def settled(cube: Cube) -> bool:
        """C.3.6: a cube at an edge is settled by another scan that encloses one at that place."""
        return any(
            not other.touches_edge and _overlap(cube, other)
            for result in results.values()
            if (other := result.cubes.get(cube.mass_g))
        )

    sar_w_kg: dict[int, float | None] = {}
    for mass_g in CUBE_SIDE_MM:
        cubes = [result.cubes[mass_g] for result in results.values() if mass_g in result.cubes]
        known = cubes and all(settled(cube) for cube in cubes)
        sar_w_kg[mass_g] = max(cube.sar_w_kg for cube in cubes) if known else None

    # Where nothing is detected, the place of a peak is that of the noise.
    is_undetected = bool(found) and all(one.is_drowned for one in found.values())
    is_undetected &= bool(area.sar_w_kg.max() < DETECTION_LIMIT_W_KG)
    findings = [
        f
        for f in area_result.findings
        if not (has_fringe or is_undetected) or f.code != "area.peak_on_border"
    ]
    for name, result in results.items():
        agreement = [] if is_undetected else agreement_findings(area, zooms[name])
        for finding in result.findings + agreement:
            at_edge = finding.code == "zoom.cube_at_edge"
            if not (at_edge and settled(result.cubes[int(finding.values["mass"])])):
                findings.append(replace(finding, values={**finding.values, "file": name}))
    highest = sar_w_kg[limits.mass_g] or 0.0
    scans = list(zooms.values())
    left = unzoomed_peaks(area_result.peaks, scans, highest, limits.limit_w_kg / scaling)
    left = [] if is_undetected else left
    findings += map(unzoomed_finding, left)
    at_edges = [c for r in reversed(results.values()) for c in r.cubes.values() if not settled(c)]
    to_zoom = [(place.x_mm, place.y_mm) for places in (at_edges, left) for place in places]
    return Measurement(area_result, results, sar_w_kg, findings, to_zoom)


def _overlap(one: Cube, other: Cube) -> bool:
    apart_mm = max(abs(one.x_mm - other.x_mm), abs(one.y_mm - other.y_mm))
    return apart_mm <= CUBE_SIDE_MM[one.mass_g]


def agreement_findings(area: AreaScan, zoom: ZoomScan) -> list[Finding]:
    """Both scans saw the same field, unless files were mixed up or the device fell silent."""
    x, y = np.meshgrid(area.x_mm, area.y_mm, indexing="ij")
    inside = (x >= zoom.x_mm[0]) & (x <= zoom.x_mm[-1]) & (y >= zoom.y_mm[0]) & (y <= zoom.y_mm[-1])
    at = np.unravel_index(np.where(inside, area.sar_w_kg, -np.inf).argmax(), x.shape)
    if not inside[at] or area.sar_w_kg[at] <= 0:
        return []
    log_sar = np.log(np.maximum(zoom.sar_w_kg, 1e-3 * zoom.sar_w_kg.max()))
    axes = (zoom.x_mm, zoom.y_mm, zoom.z_mm)
    between = RegularGridInterpolator(axes, log_sar, bounds_error=False, fill_value=None)
    zoomed = math.exp(between([x[at], y[at], area.depth_mm[at]])[0])
    difference_db = 10 * math.log10(zoomed / area.sar_w_kg[at])
    if abs(difference_db) <= _MOST_DISAGREEMENT_DB:
        return []
    text = _(
        "The zoom scan differs by %(db)s dB from the area scan at the same place. "
        "Check that both files belong to this run."
    )
    severity = blocking if difference_db < _IMPLAUSIBLY_LOW_DB else warning
    return [severity("zoom.disagrees_with_area", "6.3", text, db=f"{difference_db:+.1f}")]
