"""A result that turns out worse than an issued report says."""

from datetime import date

import pytest
from django.urls import reverse

from measurements.models import Evaluation, Nonconformity, Position, Project
from measurements.plan import plan_of
from measurements.services.assessment import assess_again
from measurements.services.devices import save_project
from measurements.services.evaluation import request_evaluation
from measurements.services.nonconformities import close_nonconformity, save_nonconformity
from measurements.services.plans import waive
from measurements.services.runs import correct_result
from records.services.approval import approve, draft_successor, withdraw
from reports.checks import runs_of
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


@pytest.mark.parametrize(("sar_1g", "is_worse"), [(0.6, False), (0.801, True), (1.9, True)])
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
    lab.report = lab.issue(lab.draft_amendment(lab.report))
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
    assert in_doubt([amendment.stored()]) == set()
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


def test_a_higher_maximum_flags_the_report_even_within_its_grade(lab):
    correct(lab, 0.705)
    assert in_doubt([lab.report]) == set()
    correct(lab, 0.79)
    assert in_doubt([lab.report]) == {lab.report.pk}


def test_a_budget_dated_back_flags_the_report_before_anyone_assesses_again(quick):
    correct(quick, 1.55)
    report = quick.issue()
    quick.add_budget({"probe_calibration": 12}, valid_from=date(2025, 5, 1))
    assert in_doubt([report]) == set()
    quick.add_budget({"probe_calibration": 20}, valid_from=date(2025, 6, 1))
    assert in_doubt([report]) == {report.pk}


def test_late_checks_that_rescue_a_high_run_flag_the_report_that_left_it_out(quick):
    day = START + 48 * HOUR
    quick.enter(1.9, started_at=day)
    quick.check_both(day + 47 * HOUR)
    quick.enter(0.7, started_at=day + 48 * HOUR)
    report = quick.issue()
    assert in_doubt([report]) == set()
    quick.check_both(day - HOUR)
    assert in_doubt([report]) == {report.pk}


def test_the_same_device_over_the_limit_in_another_project_flags_the_report(lab):
    retest = save_project(lab.engineer, Project(device=lab.project.device, title="Retest"))
    lab.enter(0.75, project=retest)
    assert in_doubt([lab.report]) == set()
    lab.enter(1.9, project=retest, position="left_tilt")
    assert in_doubt([lab.report]) == {lab.report.pk}


def test_a_reported_run_whose_new_evaluation_breaks_a_rule_flags_the_report(quick):
    run = quick.upload(position="left_tilt")
    work()
    report = quick.issue()
    request_evaluation(quick.engineer, run, Evaluation(scanner_conductivity_s_m=1.5, reason="σ"))
    work()
    assert (run.stored().status, in_doubt([report])) == ("nonconforming", {report.pk})


def test_withdrawing_a_waiver_flags_the_report_that_rests_on_it(quick):
    correct(quick, 1.5)
    for position, sar_1g in zip(Position.values[1:], (1.45, 0.5, 0.5), strict=True):
        quick.enter(sar_1g, position=position)
    for mhz in (824.2, 848.8):
        quick.enter(1.4, mhz=mhz)
    left = plan_of(quick.project, runs_of(quick.project)).left
    waivers = [waive(quick.engineer, cell.condition, "Flat over the band") for cell in left]
    report = quick.issue()
    withdraw(quick.quality, waivers[0], "Not shown")
    assert (report.snapshot["complies"], in_doubt([report])) == (True, {report.pk})


def test_an_amendment_that_leaves_a_nonconforming_run_out_settles_it(lab):
    lab.enter(0.9, drift_db=1, started_at=START + 2 * HOUR)
    lab.enter(0.7, started_at=START + 3 * HOUR)
    lab.issue(lab.draft_amendment(lab.report))
    assert close(lab, Nonconformity.objects.get()).closed_at


def test_the_public_page_and_the_portal_name_the_limit(lab, client):
    client.force_login(lab.client_user)
    for address in ("/portal/", reverse("report-public", args=[lab.report.public_token])):
        assert "general public: 1.6 W/kg over 1 g" in client.get(address).text
