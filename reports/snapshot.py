"""Freezing all that a report says (8.2) as plain data, in the report's language."""

import json
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from datetime import datetime
from itertools import pairwise
from typing import Any, TypeVar

from django.utils import translation
from django.utils.translation import gettext

from calibration.models import Certificate, Equipment, SystemSetup
from dosimetry.bounds import shown_sar
from dosimetry.limits import korean_grade
from dosimetry.zoom import METHODS
from measurements.acquiring.handset import SIZE
from measurements.models import Budget, Device, Evaluation, Run, RunFile, SystemCheck, Validation
from measurements.models.results import ENTERED
from measurements.plan import Plan, compared_w_kg, plan_of
from records.language import say_with_clause
from records.models import Laboratory
from reports.checks import mode_maxima
from reports.models import Report

FORMAT = 1
T = TypeVar("T")
Data = dict[str, Any]


def take_snapshot(report: Report, runs: Sequence[Run]) -> Data:
    """`runs` are all of the project's; at least one is reportable."""
    reportable = [run for run in runs if run.is_reportable]
    with translation.override(report.language):
        content = _content(report, reportable, plan_of(report.project, runs), Laboratory.current())
        content["left_out"] = [_left_out(run) for run in runs if run not in reportable]
        text = json.dumps(content, ensure_ascii=False, allow_nan=False, default=str)
    # Hangul from a Mac comes in pieces, which no font of ours draws.
    snapshot: Data = json.loads(unicodedata.normalize("NFC", text))
    return snapshot


def _distinct(items: Iterable[T | None]) -> list[T]:
    return [item for item in dict.fromkeys(items) if item is not None]


def _content(report: Report, runs: Sequence[Run], plan: Plan, laboratory: Laboratory) -> Data:
    project, limits = report.project, report.project.limits
    client, assessments = project.device.client, [run.assessment for run in runs]
    highest, graded = max(runs, key=compared_w_kg), limits.korean_grade and not plan.left
    within = all(run.verdict and run.verdict.complies for run in runs)
    return {
        "format": FORMAT,
        "language": report.language,
        "simulated": any(run.simulated for run in runs),
        "laboratory": {
            "name": laboratory.name,
            "address": laboratory.address,
            "time_zone": laboratory.time_zone,
        },
        "client": {"name": client.name, "address": client.address},
        "device": _device(project.device),
        "title": project.title,
        "edition": {"key": project.edition, "name": project.get_edition_display()},
        "limits": asdict(limits) | {"key": project.limit_set, "name": gettext(limits.name)},
        "departures": report.departures,
        "modifications": report.modifications,
        "opinion": report.opinion,
        "testers": _distinct(str(run.made_by) for run in runs),
        "first_day": laboratory.day_of(min(run.started_at for run in runs)),
        "last_day": laboratory.day_of(max(run.ended_at for run in runs)),
        # One result over the limit settles it. Otherwise only a complete plan does.
        "complies": None if within and plan.left else within,
        "highest_run": highest.pk,
        "korean_grade": korean_grade(compared_w_kg(highest)) if graded else None,
        "mode_maxima": [run.pk for run in mode_maxima(runs)],
        "untested": _untested(plan),
        "waived": [{"condition": str(waiver), "reason": waiver.reason} for waiver in plan.waivers],
        "replaced": [
            {"position": str(replaced), "reason": replaced.reason}
            for replaced in project.replaced_positions.standing()
        ],
        "runs": [_run(run, laboratory) for run in runs],
        "methods": _distinct(_method(run) for run in runs),
        "setups": [_setup(setup) for setup in _distinct(a.setup for a in assessments)],
        "certificates": [
            _certificate(certificate)
            for certificate in _distinct(c for a in assessments for c in a.certificates)
        ],
        "system_checks": [
            _dipole(check, laboratory) for check in _distinct(a.system_check for a in assessments)
        ],
        "validations": [
            _dipole(validation, laboratory)
            for validation in _distinct(a.validation for a in assessments)
        ],
        "budgets": [_budget(budget) for budget in _distinct(a.budget for a in assessments)],
    }


def _untested(plan: Plan) -> list[Data]:
    gaps = ([cell.condition for cell in row if cell.is_left] for row in plan.rows)
    return [
        {
            "mode": str(left[0].mode),
            "antenna": str(left[0].configuration),
            "frequency_mhz": left[0].frequency_mhz,
            "positions": [condition.get_position_display() for condition in left],
        }
        for left in gaps
        if left
    ]


def _local(moment: datetime, laboratory: Laboratory) -> str:
    return moment.astimezone(laboratory.zone).isoformat(timespec="seconds")


def _device(device: Device) -> Data:
    names = ("name", "manufacturer", "model", "serial_number", "imei", "received_on", "description")
    return {name: getattr(device, name) for name in names} | {
        "bands": [
            {
                "name": band.name,
                "low_mhz": band.low_mhz,
                "high_mhz": band.high_mhz,
                "channels_mhz": [channel.frequency_mhz for channel in band.channels],
                "modes": [mode.name for mode in band.modes.all()],
            }
            for band in device.bands.prefetch_related("modes")
        ],
        "configurations": [str(configuration) for configuration in device.configurations.all()],
        "photographs": [photograph.file_id for photograph in device.photographs.all()],
    }


def _run(run: Run, laboratory: Laboratory) -> Data:
    condition, assessment, evaluation = run.condition, run.assessment, run.evaluation
    verdict, liquid, check = run.verdict, assessment.liquid, assessment.liquid_check
    if not (evaluation and verdict and liquid):
        raise ValueError(f"{run} is not reportable.")
    areas = run.files_as(RunFile.Role.AREA)
    return {
        "id": run.pk,
        "evaluation": evaluation.pk,
        "assessment": assessment.pk,
        "band": condition.mode.band.name,
        "mode": condition.mode.name,
        "antenna": condition.configuration.name,
        "position": condition.get_position_display(),
        "frequency_mhz": condition.frequency_mhz,
        "origin": run.get_origin_display(),
        "system": run.system.code,
        "started_at": _local(run.started_at, laboratory),
        "ended_at": _local(run.ended_at, laboratory),
        **asdict(run.environment),
        "drift_db": run.drift_db,
        "drift_pct": run.drift_pct,
        "method": evaluation.method_name,
        "sar_1g": evaluation.sar_1g,
        "sar_10g": evaluation.sar_10g,
        **{name: getattr(evaluation, name) for name in Evaluation.POWER},
        "scaling": evaluation.scaling,
        "scaled_w_kg": verdict.sar_w_kg,
        "uncertainty_pct": verdict.expanded_uncertainty_pct,
        "penalised": verdict.penalised,
        "compared_w_kg": verdict.compared_w_kg,
        "margin_db": verdict.margin_db,
        "complies": verdict.complies,
        "details": evaluation.details,
        "area_file": areas[0].pk if areas else None,
        "plot_file": run.plot.pk if run.plot else None,
        "liquid": {
            "batch": run.batch.code,
            "description": run.batch.description,
            "checked_at": _local(check.measured_at, laboratory),
            "temperature_c": check.temperature_c,
            **liquid.measured._asdict(),
            "target_permittivity": liquid.target.permittivity,
            "target_conductivity_s_m": liquid.target.conductivity_s_m,
            "permittivity_pct": liquid.permittivity_pct,
            "conductivity_pct": liquid.conductivity_pct,
            "permittivity_tolerance_pct": liquid.permittivity_tolerance_pct,
        },
        "remarks": _remarks(run),
        "acquisition": _acquisition(run),
    }


def _acquisition(run: Run) -> Data | None:
    if (acquisition := getattr(run, "acquisition", None)) is None:
        return None
    placed = ("cheek_angle_deg", "tilt_angle_deg", "battery_pct", *SIZE)
    return {name: acquisition.inputs.get(name) for name in placed} | {
        "phantom": acquisition.registration.name,
        "mouth": acquisition.registration.mouth,
        "instruments": [[role, known["identity"]] for role, known in acquisition.identities],
    }


def _left_out(run: Run) -> Data:
    """Its values may not be reported, but that it was made and set aside must not be hidden."""
    if run.withdrawn_at:
        reasons = [f"{run.status.label} ({run.withdrawn_by}): {run.withdrawal_reason}"]
    else:
        reasons = [say_with_clause(finding) for finding in run.findings if finding.blocking]
    if run.is_adverse:
        reasons.append(gettext("It indicated a value over the limit."))
    return {"id": run.pk, "condition": str(run.condition), "reasons": reasons}


def _remarks(run: Run) -> list[str]:
    remarks = [say_with_clause(finding) for finding in run.findings]
    if run.drift_explanation:
        remarks.append(run.drift_explanation)
    if interval := run.assessment.check_interval:
        text = gettext("This liquid was shown to hold for %(hours)s h between checks. (6.1.1)")
        remarks.append(text % {"hours": interval.hours})
    *earlier, counted = run.evaluations.all()
    if (factor := counted.details.get("sar_factor", 1)) != 1:
        text = gettext("The scanner's values were corrected by %(factor)s for σ and γ. (5.6)")
        remarks.append(text % {"factor": f"{factor:.4f}"})
    for old, new in pairwise([*earlier, counted]):
        before, after = (e.scaled_w_kg(run.assessment.mass_g) for e in (old, new))
        if before is not None and before != after:
            text = gettext("Revision %(number)s replaced a value of %(sar)s W/kg: %(reason)s")
            sar = shown_sar(before, run.assessment.limit_w_kg)
            remarks.append(text % {"number": new.revision, "sar": sar, "reason": new.reason})
    return remarks


def _method(run: Run) -> tuple[str, str] | None:
    if (evaluation := run.evaluation) is None:
        return None
    if evaluation.method == ENTERED:
        return evaluation.method_name, evaluation.scanner_method
    return evaluation.method_name, gettext(METHODS[evaluation.method].description)


def _item(equipment: Equipment) -> Data:
    return {
        "kind": equipment.get_kind_display(),
        "manufacturer": equipment.manufacturer,
        "model": equipment.model,
        "serial_number": equipment.serial_number,
    }


def _setup(setup: SystemSetup) -> Data:
    return {
        "system": setup.system.code,
        "name": setup.system.name,
        "software": setup.software,
        "parts": [_item(part) for part in (*setup.parts, setup.holder, setup.flat_phantom) if part],
    }


def _certificate(certificate: Certificate) -> Data:
    names = ("number", "issuer", "calibrated_on", "valid_until")
    return _item(certificate.equipment) | {name: getattr(certificate, name) for name in names}


def _dipole(record: SystemCheck | Validation, laboratory: Laboratory) -> Data:
    return {
        "system": record.system.code,
        "measured_at": _local(record.measured_at, laboratory),
        "dipole": str(record.dipole),
        "frequency_mhz": record.frequency_mhz,
        "forward_power_mw": record.forward_power_mw,
        "spacing_mm": record.spacing_mm,
        "return_loss_db": record.return_loss_db,
        "results": [
            comparison._asdict() | {"tolerance_pct": tolerance_pct}
            for comparison, tolerance_pct in record.judged_comparisons
        ],
    }


def _budget(budget: Budget) -> Data:
    return {
        "name": str(budget),
        "rows": [
            asdict(row.component)
            | {
                "clause": row.clause,
                "divisor": row.component.effective_divisor,
                "standard_1g": row.component.standard_pct(1),
                "standard_10g": row.component.standard_pct(10),
            }
            for row in budget.ordered_rows
        ],
        "total_1g": budget.totals[1]._asdict(),
        "total_10g": budget.totals[10]._asdict(),
    }
