import math
from datetime import date

import pytest
import time_machine
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from calibration.models import CheckInterval
from measurements.models import Evaluation, Run
from measurements.models.runs import Status
from measurements.services.assessment import assess_again, is_outdated
from measurements.services.evaluation import request_evaluation
from records.models import ValidityPeriods
from records.services.approval import save_register_entry, withdraw
from tests.bench import CHECKED, HOUR, SECOND, START, work
from tests.support import SCANS, codes, refused


def test_uploaded_scans_are_evaluated_by_a_job(ready):
    run = ready.upload(method="annex-c")
    assert (run.origin, run.status) == ("imported", Status.UNEVALUATED)
    work()
    evaluation = run.evaluation
    assert (evaluation.method, evaluation.method_version) == ("annex-c", "1")
    assert (evaluation.sar_1g, evaluation.sar_10g) == pytest.approx((0.73761, 0.48165), rel=1e-4)
    assert run.verdict.margin_db == pytest.approx(10 * math.log10(1.6 / 0.73761), abs=1e-3)
    assert run.status == Status.COMPLIES
    assert evaluation.history.get().history_user == ready.engineer


def test_evaluating_again_keeps_the_earlier_revision(ready):
    run = ready.upload()
    work()
    request_evaluation(ready.engineer, run, Evaluation(reason="Once more"))
    work()
    assert [evaluation.revision for evaluation in run.evaluations.all()] == [1, 2]


def test_a_run_keeps_what_it_relied_on(ready):
    assessment = ready.enter().assessment
    assert set(assessment.certificates) == set(ready.certificates.values())
    assert (assessment.liquid_check, assessment.system_check) == (ready.liquid, ready.system_check)
    assert (assessment.validation, assessment.budget) == (ready.validation, ready.budget)
    assert (assessment.limit_w_kg, assessment.mass_g) == (1.6, 1)
    assert assessment.conductivity_s_m == pytest.approx(0.90 + 0.07 * 1.6 / 65)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"ambient_start_c": 25.1, "ambient_end_c": 25}, {"ambient.temperature"}),
        ({"liquid_start_c": 24.1, "liquid_end_c": 24}, {"liquid.temperature"}),
        ({"liquid_depth_mm": 15}, {"liquid.depth"}),
        ({"noise_w_kg": 0.013}, {"ambient.noise"}),
        ({"drift_db": -0.3}, {"drift.exceeded"}),
        (
            {"ended_at": CHECKED + 24 * HOUR + SECOND},
            {"liquid_check.lapsed", "system_check.lapsed"},
        ),
    ],
)
def test_a_run_that_broke_a_rule_is_kept_as_nonconforming(ready, changes, expected):
    run = Run.objects.get(pk=ready.enter(**changes).pk)
    assert (run.status, codes(run.findings)) == (Status.NONCONFORMING, expected)
    assert run.evaluation.sar_1g == 0.7


@pytest.mark.parametrize(
    ("limit_set", "sar_1g", "sar_10g", "status"),
    [
        ("kr-public", 1.6, 1.0, Status.COMPLIES),
        ("kr-public", 1.604, 1.0, Status.EXCEEDS),
        ("eu-public", 3.0, 2.0, Status.COMPLIES),
        ("eu-public", 3.0, 2.001, Status.EXCEEDS),
    ],
)
def test_the_verdict_is_on_the_mass_of_the_projects_limit(
    ready, limit_set, sar_1g, sar_10g, status
):
    assert ready.enter(sar_1g, sar_10g, project=ready.add_project(limit_set)).status == status


def test_explained_drift_counts_only_under_a_budget_that_covers_it(ready):
    drifting = {"drift_db": -0.4, "drift_explanation": "Output logged for an hour"}
    assert codes(ready.enter(**drifting).findings) == {"budget.drift"}
    ready.add_budget({"drift": 8.8}, valid_from=date(2025, 6, 1))
    assert ready.enter(**drifting).status == Status.COMPLIES


def test_a_run_over_the_limit_is_withdrawn_by_someone_else(ready):
    run = ready.enter(2.3, liquid_depth_mm=149)
    with refused("record.own_failure"):
        withdraw(ready.engineer, run, "Unwelcome")


def test_a_large_uncertainty_turns_a_pass_into_a_failure(ready):
    assert ready.enter(1.55).status == Status.COMPLIES
    ready.add_budget({"probe_calibration": 17, "drift": 0}, valid_from=date(2025, 6, 1))
    run = ready.enter(1.55)
    assert run.verdict.compared_w_kg == pytest.approx(1.55 * 1.04)
    assert run.status == Status.EXCEEDS


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"mhz": 850}, "condition.outside_band"),
        ({"mhz": 5600}, "scope.frequency"),
        ({"ended_at": START - SECOND}, "entry.end"),
        ({"ended_at": timezone.now() + 9 * HOUR}, "entry.future"),
        ({"sar_1g": None}, "entry.other_mass"),
        ({"sar_1g": 0.4, "sar_10g": 0.7}, "entry.swapped_sar"),
    ],
)
def test_an_entry_that_makes_no_sense_is_refused_whole(ready, changes, code):
    with refused(code):
        ready.enter(**changes)
    assert not Run.objects.exists()
    assert not ready.project.conditions.exists()


@pytest.mark.parametrize("name", ["sar_1g", "drift_db", "noise_w_kg", "ambient_end_c", "mhz"])
def test_nan_is_refused_at_the_door(ready, name):
    with pytest.raises(ValidationError):
        ready.enter(**{name: math.nan})


def test_swapped_or_broken_scan_files_are_refused_by_name(ready):
    with refused("scan.not_area"):
        ready.upload(area="dipole-835-7x7x7-a.csv")
    lines = (SCANS / "dipole-835-7x7x7-a.csv").read_bytes().splitlines(keepends=True)
    with refused("scan.missing_point") as caught:
        ready.upload(zooms=[ready.file("cut.csv", b"".join(lines[:-1]))])
    assert caught.value.findings[0].values["file"] == "cut.csv"


def test_the_same_zoom_scan_in_a_second_run_is_noticed(ready):
    first, second = ready.upload(), ready.upload(position="left_tilt")
    work()
    assert (first.findings, codes(second.findings, False)) == ([], {"scan.reused"})


def test_late_paperwork_cures_a_run_only_when_it_is_assessed_again(bench):
    bench.check_system()
    run = bench.enter()
    bench.check_liquid()
    assert is_outdated(run)
    assert run.status == Status.NONCONFORMING
    assess_again(bench.engineer, run)
    assert run.status == Status.COMPLIES
    assert [codes(a.findings) for a in run.assessments.all()] == [{"liquid_check.missing"}, set()]


def test_what_happens_after_a_run_does_not_touch_it(ready):
    run = ready.enter()
    ready.check_system(measured_at=START + HOUR, sar_1g=1.5)
    ready.certify(ready.probe, calibrated_on=date(2025, 7, 1))
    with time_machine.travel(START + HOUR):
        save_register_entry(ready.quality, ValidityPeriods(liquid_check_hours=1))
    assert not is_outdated(run)


def test_a_run_does_not_change_and_only_its_maker_or_a_quality_manager_withdraws_it(ready):
    run = ready.enter(ambient_end_c=26)
    run.ambient_end_c = 22
    with refused("record.locked"):
        run.save()
    with pytest.raises(PermissionDenied):
        withdraw(ready.account("colleague", is_engineer=True), run, "Not mine")
    assert withdraw(ready.engineer, run, "Mistyped").status == Status.WITHDRAWN


def test_only_an_engineer_records_a_run(ready):
    with pytest.raises(PermissionDenied):
        ready.enter(actor=ready.quality)


def test_a_longer_interval_cannot_be_dated_back_over_a_lapsed_run(ready):
    late = CHECKED + 30 * HOUR
    ready.check_system(measured_at=late - HOUR)
    assert codes(ready.enter(started_at=late).findings) == {"liquid_check.lapsed"}
    longer = {"batch": ready.batch, "hours": 72, "file": ready.file()}
    with refused("interval.backdated"):
        ready.approved(CheckInterval(valid_from=CHECKED.date(), **longer))
    assert ready.approved(CheckInterval(valid_from=(late + 24 * HOUR).date(), **longer))
