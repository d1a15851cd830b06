"""From a run's scan files to an evaluation, in the background."""

from dataclasses import asdict
from typing import Any

import numpy as np
from django.db import transaction
from django.utils.translation import gettext_noop

from dosimetry.findings import Finding, refusal, warning
from dosimetry.measurement import evaluate_measurement
from dosimetry.scans import ZoomScan
from dosimetry.zoom import DEFAULT_METHOD, ZoomResult, method_named
from measurements import scan_files
from measurements.models import Evaluation, Run, RunFile
from measurements.services.assessment import standing
from records.models import Job, Role, User
from records.services import jobs

EVALUATE = "evaluate_run"


@transaction.atomic
def request_evaluation(actor: User, run: Run, method: str = DEFAULT_METHOD) -> Job:
    actor.require(Role.ENGINEER)
    method_named(method)
    if not standing(run).files_as(RunFile.Role.ZOOM):
        raise refusal("run.no_scans", "", gettext_noop("An entered result has no scans."))
    return jobs.request(actor, EVALUATE, run.pk, method=method)


def evaluate(run: Run, method: str) -> Evaluation:
    """An unsaved evaluation, from the stored bytes."""
    (area,) = run.files_as(RunFile.Role.AREA)
    zooms: dict[str, ZoomScan] = {}
    for number, file in enumerate(run.files_as(RunFile.Role.ZOOM), 1):
        name = f"{file.name} ({number})" if file.name in zooms else file.name
        zooms[name] = scan_files.zoom_scan(file)
    limits = run.condition.project.limits
    result = evaluate_measurement(scan_files.area_scan(area), zooms, limits, method)
    return Evaluation(
        run=run,
        method=method,
        method_version=method_named(method).version,
        sar_1g=result.sar_w_kg[1],
        sar_10g=result.sar_w_kg[10],
        details={
            "peaks": [asdict(peak) for peak in result.area.peaks],
            "zooms": [_describe(name, scan, result.zooms[name]) for name, scan in zooms.items()],
        },
        findings=result.findings + _reuse_findings(run),
    )


def _describe(name: str, scan: ZoomScan, result: ZoomResult) -> dict[str, Any]:
    axes = (scan.x_mm, scan.y_mm, scan.z_mm)
    return {
        "name": name,
        "points": [len(axis) for axis in axes],
        "steps_mm": [round(float(np.diff(axis).max()), 2) for axis in axes],
        "from_mm": [float(axis[0]) for axis in axes],
        "to_mm": [float(axis[-1]) for axis in axes],
        "cubes": [asdict(cube) for cube in result.cubes.values()],
    }


def _reuse_findings(run: Run) -> list[Finding]:
    """No two measurements give the same bytes, so one of the two uploads is a slip."""
    hashes = [file.sha256 for file in run.files_as(RunFile.Role.ZOOM)]
    earlier = Run.objects.standing().filter(files__file__sha256__in=hashes, pk__lt=run.pk).first()
    if earlier is None:
        return []
    text = gettext_noop("Run %(other)s has the very same zoom scan. Check that the file is right.")
    return [warning("scan.reused", "", text, other=earlier.pk)]
