"""A plot's area scan and cubes. An estimate, a target or a scaled value is never a cube's SAR."""

import math
import re
from dataclasses import replace
from typing import NamedTuple

from django.utils.translation import gettext_noop

from dosimetry.findings import Finding, blocking, warning
from dosimetry.scanner_plot import PlotArea, PlotCube
from measurements.importing._plots.labels import Mark, tidy
from measurements.importing._plots.pieces import Piece

_NOT_MEASURED = re.compile(
    r"fast\sSAR|(?:estimated|reported|scaled|adjusted|corrected|target|nominal|limit|deviation)"
    r"(?: \w{1,8})?\s?:?\s?$",
    re.I,
)
_PER_WATT = re.compile(r"normali[sz]ed[^\n;]{0,40}(?::\n)?$", re.I)
_MOST_W_KG = 10_000


class Scans(NamedTuple):
    area: PlotArea | None
    cubes: list[tuple[str, PlotCube]]  # each with the name of its scan
    is_normalised: bool
    findings: list[Finding]


def read_scans(piece: Piece) -> Scans:
    results, is_normalised = _results(piece)
    sections = _sections(piece, results)
    areas = [section for section in sections if section.scans("area")]
    zooms = [s for s in sections if s.scans("zoom") or s.scans("volume")]
    if len(zooms) <= 1 and not any(zoom.all("sar") for zoom in zooms):
        zooms = _out_of_order(piece, sections, zooms)
    named = [(scan_name(zoom), cube) for zoom in zooms for cube in _cubes(zoom)]
    # DASY reads the drift once for a procedure, and may print it under the area scan or one cube.
    drifts = {_drift_db(mark) for mark in piece.all("drift")} - {None}
    if len(drifts) == 1:
        (drift_db,) = drifts
        named = [(name, replace(cube, drift_db=drift_db)) for name, cube in named]
    findings = _findings(zooms, [cube for _name, cube in named], len(areas))
    return Scans(_area(areas[0]) if areas else None, named, is_normalised, findings)


def scan_name(section: Piece) -> str:
    """What stands before "Zoom Scan" on its line: the laboratory's name for the procedure."""
    scan = section.first("scan")
    return tidy(scan.before(120).rpartition("\n")[2]).strip("/") if scan else ""


def _results(piece: Piece) -> tuple[set[Mark], bool]:
    """The values as measured or, where only those are printed, for 1 W."""
    measured: set[Mark] = set()
    per_watt: set[Mark] = set()
    group: set[Mark] = set()
    previous = None
    for mark in piece.all("sar"):
        gap = mark.start - previous.end if previous and previous.page == mark.page else 99
        before = "\n".join(mark.before(min(gap, 60)).split("\n")[-2:])
        if not before.rstrip().endswith(":") and not re.search(r"(?i)fast\sSAR\s$", before):
            before = before.rpartition("\n")[2]
        pair = gap <= 3 and previous and (previous.found["mass"], mark.found["mass"]) == ("1", "10")
        if not pair:
            is_other = _NOT_MEASURED.search(before)
            group = per_watt if _PER_WATT.search(before) else set() if is_other else measured
        group.add(mark)
        previous = mark
    if per_watt:
        return measured or per_watt, not measured
    # A statement that goes on to give its own figure says nothing about the cubes.
    stated = (not re.match(r"[^\n\d;]{0,20}[:=]\s?\d", m.words) for m in piece.all("normalised"))
    return measured, any(stated)


def _sections(piece: Piece, results: set[Mark]) -> list[Piece]:
    sections = [Piece()]
    for mark in piece.marks:
        if mark.kind == "scan":
            sections.append(Piece())
        if mark.kind != "sar" or mark in results:
            sections[-1].add(mark)
    return sections


def _out_of_order(piece: Piece, sections: list[Piece], zooms: list[Piece]) -> list[Piece]:
    """One cube's lines may stand before its heading, or have none."""
    if not zooms and piece.all("scan") and not piece.all("peak"):
        return []  # an area scan's SAR is an estimate
    cube = Piece()
    cube.add(*(zooms[0].marks if zooms else []))
    for section in sections:
        if section not in zooms:
            cube.add(*(m for m in section.marks if m.kind in ("sar", "peak", "distance", "ratio")))
    return [cube] if cube.marks else []


def _w_kg(mark: Mark | None) -> float | None:
    if not mark or mark.value is None:
        return None
    unit = "".join((mark.found["unit"] or mark.found.groupdict().get("stated") or "").split())
    value = mark.value * {"mw/kg": 1e-3, "w/g": 1e3}.get(unit.lower(), 1)
    return round(value, 12) if value <= _MOST_W_KG else None


def _drift_db(mark: Mark) -> float | None:
    if mark.value is None or abs(mark.value) >= 100:
        return None
    if mark.found["unit"] == "%":
        return round(10 * math.log10(1 + mark.value / 100), 3)
    return mark.value if mark.found["unit"] or mark.found["stated"] else None


def _points(section: Piece) -> tuple[int, ...]:
    """A scan's name may hold the points that were planned. The last are those measured."""
    printed = section.all("points")
    return tuple(map(int, re.findall(r"\d+", printed[-1].found["value"]))) if printed else ()


def _steps_mm(section: Piece, grid: str) -> tuple[float, ...]:
    steps: dict[str, float] = {}
    current = "" if section.all("grid") else "measurement"
    for mark in section.marks:
        if mark.kind == "grid":
            current = mark.found["grid"].lower()
        elif mark.kind == "step" and current == grid and mark.value:
            steps.setdefault(mark.found["axis"].lower(), mark.value)
    return tuple(steps[axis] for axis in sorted(steps)) if {"x", "y"} <= set(steps) else ()


def _area(section: Piece) -> PlotArea:
    return PlotArea(
        _points(section)[:2],
        _steps_mm(section, "measurement")[:2],
        _steps_mm(section, "interpolated")[:2],
        _w_kg(section.first("maximum")),
    )


def _cubes(zoom: Piece) -> list[PlotCube]:
    """Under one heading, a value that comes again is another cube's."""
    values: list[dict[str, float | None]] = [{}]
    for mark in zoom.marks:
        if mark.kind == "sar":
            name, value = f"sar_{mark.found['mass']}g", _w_kg(mark)
        elif mark.kind in ("peak", "drift"):
            is_peak = mark.kind == "peak"
            name, value = ("peak_w_kg", _w_kg(mark)) if is_peak else ("drift_db", _drift_db(mark))
        elif mark.kind in ("distance", "ratio"):
            name, value = "distance_3db_mm" if mark.kind == "distance" else "m2_m1_pct", mark.value
        else:
            continue
        if name in values[-1]:
            values.append({})
        values[-1][name] = value
    steps = _steps_mm(zoom, "measurement")
    points = _points(zoom) if steps or not _steps_mm(zoom, "interpolated") else ()
    values[1:] = [cube for cube in values[1:] if {"sar_1g", "sar_10g", "peak_w_kg"} & set(cube)]
    return [PlotCube(points, steps, zoom.value("graded"), **cube) for cube in values]


def _findings(zooms: list[Piece], cubes: list[PlotCube], area_scans: int) -> list[Finding]:
    findings = []
    empty = [cube for cube in cubes if cube.sar_1g is None and cube.sar_10g is None]
    results = [mark for zoom in zooms for mark in zoom.all("sar")]
    if len(empty) == len(cubes):
        text = gettext_noop(
            "The plot gives no SAR of a zoom scan that can be read. "
            "An area scan's estimate is not a result."
        )
        findings.append(blocking("plot.no_sar", "6.3 d", text))
    elif empty or any(_w_kg(mark) is None and not mark.found["absent"] for mark in results):
        text = gettext_noop(
            "A cube's SAR cannot be read, and it may be the highest. Export the plot again."
        )
        findings.append(blocking("plot.cube_unreadable", "", text))
    for cube in cubes:
        values = [v for v in (cube.sar_10g, cube.sar_1g, cube.peak_w_kg) if v is not None]
        if any(low > 1.01 * high + 0.001 for low, high in zip(values, values[1:], strict=False)):
            text = gettext_noop(
                "A cube's values do not rise from 10 g to 1 g to the peak. Check them on the page."
            )
            findings.append(warning("plot.implausible", "", text))
    if area_scans > 1:
        text = gettext_noop(
            "The plot holds %(count)s area scans, which may be several tests. "
            "The highest cube of all is taken."
        )
        findings.append(warning("plot.several_scans", "", text, count=area_scans))
    return findings
