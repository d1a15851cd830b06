"""A result that turns out worse than an issued report says."""

import copy

import pytest
from django.urls import reverse

from measurements.models import Evaluation, Nonconformity, Position, Project
from measurements.services.devices import save_project
from measurements.services.evaluation import request_evaluation
from measurements.services.nonconformities import close_nonconformity, save_nonconformity
from measurements.services.runs import correct_result
from records.services.approval import withdraw
from reports.impact import in_doubt
from tests.bench import CHECKED, HOUR, START, work
from tests.reports.shortcuts import skip_typesetting
from tests.support import refused


@pytest.fixture(scope="module")
def _reported(_module_bench):
    """Its report says: within the limit, grade 1, at 0.7 W/kg."""
    bench = _module_bench
    bench.check_both(CHECKED)
    bench.run = bench.enter()
    for position in Position.values[1:]:
        bench.enter(0.5, position=position)
    for mhz in (824.2, 848.8):
        bench.enter(0.5, mhz=mhz)
    with pytest.MonkeyPatch.context() as patch:
        skip_typesetting(patch)
        bench.report = bench.issue()
    assert (bench.report.snapshot["complies"], bench.report.snapshot["korean_grade"]) == (True, 1)
    return bench


@pytest.fixture
def lab(_reported, db, monkeypatch):
    skip_typesetting(monkeypatch)
    return copy.deepcopy(_reported)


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


@pytest.mark.long
def test_scans_evaluated_again_to_over_the_limit_flag_the_report(lab):
    run = lab.upload(started_at=START + 2 * HOUR)
    work()
    lab.report = lab.issue(lab.draft_amendment(lab.report))
    assert in_doubt([lab.report]) == set()
    scaled = Evaluation(measured_power_dbm=20, maximum_power_dbm=24, reason="Forgot the powers")
    request_evaluation(lab.engineer, run, scaled)
    work()
    assert in_doubt([lab.report]) == {lab.report.pk}


@pytest.mark.long
def test_an_amendment_with_the_new_result_is_the_cure(lab):
    correct(lab, 1.9)
    amendment = lab.sign(lab.draft_amendment(lab.report))
    work()
    assert (amendment.stored().state, amendment.snapshot["complies"]) == ("issued", False)
    assert in_doubt([amendment.stored()]) == set()
    assert close(lab, Nonconformity.objects.get()).closed_at


def test_a_report_that_holds_a_withdrawn_run_needs_a_decision(lab):
    with refused("nonconformity.reports_refused"):
        close(lab, withdraw(lab.quality, lab.run, "Another device").follow_up)


def test_a_higher_maximum_flags_the_report_even_within_its_grade(lab):
    correct(lab, 0.705)
    assert in_doubt([lab.report]) == set()
    correct(lab, 0.79)
    assert in_doubt([lab.report]) == {lab.report.pk}


def test_the_same_device_over_the_limit_in_another_project_flags_the_report(lab):
    retest = save_project(lab.engineer, Project(device=lab.project.device, title="Retest"))
    lab.enter(0.75, project=retest)
    assert in_doubt([lab.report]) == set()
    lab.enter(1.9, project=retest, position="left_tilt")
    assert in_doubt([lab.report]) == {lab.report.pk}


@pytest.mark.long
def test_an_amendment_that_leaves_a_nonconforming_run_out_settles_it(lab):
    lab.enter(0.9, drift_db=1, started_at=START + 2 * HOUR)
    lab.enter(0.7, started_at=START + 3 * HOUR)
    lab.issue(lab.draft_amendment(lab.report))
    assert close(lab, Nonconformity.objects.get()).closed_at


def test_the_public_page_and_the_portal_name_the_limit(lab, client):
    client.force_login(lab.client_user)
    for address in ("/portal/", reverse("report-public", args=[lab.report.public_token])):
        assert "general public: 1.6 W/kg over 1 g" in client.get(address).text
