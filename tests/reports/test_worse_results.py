"""A result that turns out worse than an issued report says."""

import pytest

from measurements.models import Evaluation, Nonconformity, Position
from measurements.services.assessment import assess_again
from measurements.services.evaluation import request_evaluation
from measurements.services.nonconformities import close_nonconformity, save_nonconformity
from measurements.services.runs import correct_result
from records.services.approval import approve, draft_successor, withdraw
from reports.impact import in_doubt
from tests.bench import HOUR, START, work
from tests.support import refused


@pytest.fixture
def lab(quick):
    """Its report says: within the limit, grade 1, at 0.7 W/kg."""
    for position in Position.values[1:]:
        quick.enter(0.5, position=position)
    for mhz in (824.2, 848.8):
        quick.enter(0.5, mhz=mhz)
    quick.report = quick.issue()
    assert (quick.report.snapshot["complies"], quick.report.snapshot["korean_grade"]) == (True, 1)
    return quick


def correct(lab, sar_1g):
    result = Evaluation(sar_1g=sar_1g, scanner_method="Fictional", reason="Mistyped")
    correct_result(lab.engineer, lab.run, result)


def close(lab, nonconformity):
    nonconformity.cause, nonconformity.action = "A slip", "Corrected"
    return close_nonconformity(lab.quality, save_nonconformity(lab.quality, nonconformity), "Seen")


@pytest.mark.parametrize(("sar_1g", "is_worse"), [(0.8, False), (0.801, True), (1.9, True)])
def test_a_correction_flags_the_report_if_its_verdict_or_grade_is_lost(lab, sar_1g, is_worse):
    correct(lab, sar_1g)
    assert bool(in_doubt([lab.report])) == is_worse


def test_new_runs_over_the_limit_open_one_nonconformity(lab):
    runs = [lab.enter(1.9, started_at=START + hours * HOUR) for hours in (2, 3)]
    assert (Nonconformity.objects.count(), in_doubt([lab.report])) == (1, {lab.report.pk})
    with refused("nonconformity.reports_refused") as caught:
        close(lab, Nonconformity.objects.get())
    assert caught.value.findings[0].values["runs"] == f"{runs[0].pk}, {runs[1].pk}"


def test_scans_evaluated_again_to_over_the_limit_flag_the_report(lab):
    run = lab.upload(started_at=START + 2 * HOUR)
    work()
    assert in_doubt([lab.report]) == set()
    scaled = Evaluation(measured_power_dbm=20, maximum_power_dbm=24, reason="Forgot the powers")
    request_evaluation(lab.engineer, run, scaled)
    work()
    assert in_doubt([lab.report]) == {lab.report.pk}


def test_an_amendment_with_the_new_result_is_the_cure(lab):
    correct(lab, 1.9)
    amendment = lab.sign(lab.draft_amendment(lab.report))
    work()
    assert (amendment.stored().state, amendment.snapshot["complies"]) == ("issued", False)
    assert close(lab, Nonconformity.objects.get()).closed_at


def test_a_corrected_budget_that_fails_the_device_cannot_be_closed_over(quick):
    correct(quick, 1.55)
    report = quick.issue()
    budget = draft_successor(quick.quality, quick.budget, "Mistyped")
    row = budget.lines.get(item="probe_calibration")
    row.tolerance_pct = 20  # U is then over 40 %, and 7.3.2 adds a tenth
    opened = approve(quick.approver, quick.draft(budget, row)).follow_up
    for _before_and_after_it_is_assessed in range(2):
        with refused("nonconformity.reports_refused"):
            close(quick, opened)
        assess_again(quick.quality, quick.run)
    withdraw(quick.quality, report, "The device exceeds the limit")
    assert close(quick, opened).closed_at


def test_a_report_that_holds_a_withdrawn_run_needs_a_decision(lab):
    with refused("nonconformity.reports_refused"):
        close(lab, withdraw(lab.quality, lab.run, "Another device").follow_up)
