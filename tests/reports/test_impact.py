"""From a record in doubt to runs, reports and clients; and from a value back to its records."""

import copy

import pytest
from django.urls import reverse

from measurements.impact import resting_on
from measurements.models import Nonconformity, Run
from measurements.services.assessment import assess_again
from measurements.services.nonconformities import close_nonconformity, save_nonconformity
from records.services.approval import approve, draft_successor, withdraw
from reports.impact import in_doubt, reports_on
from reports.models import Report
from reports.quality.sheets import round_sheet
from reports.services import current_findings
from tests.bench import CHECKED, HOUR, START, VALIDATED, work
from tests.reports.reading import pages_of
from tests.support import codes, refused

LATER = START + 30 * HOUR


@pytest.fixture(scope="module")
def _two_days(_module_bench):
    """One client's report is issued; the next day, the other's is drafted."""
    bench = _module_bench
    bench.liquid, bench.system_check = bench.check_liquid(), bench.check_system()
    bench.first = bench.upload()
    work()
    bench.issued = bench.issue()
    bench.check_both(LATER - HOUR)
    rivals = bench.add_project(client=bench.rival)
    bench.second = bench.enter(project=rivals, started_at=LATER)
    bench.drafted = bench.draft_report(rivals)
    return bench


@pytest.fixture
def lab(_two_days, db):
    return copy.deepcopy(_two_days)


def affected(record):
    assessments = resting_on(record.follow_up.source)
    return {assessment.run for assessment in assessments}, set(reports_on(assessments))


@pytest.mark.parametrize(
    "name", ["probe", "dipole", "setup", "batch", "validation", "budget", "validation_budget"]
)
def test_withdrawing_what_both_runs_rest_on_reaches_both_clients(lab, name):
    ended = withdraw(lab.quality, lab.certificates.get(name) or getattr(lab, name), "Forged")
    assert affected(ended) == ({lab.first, lab.second}, {lab.issued, lab.drafted})
    assert "Forged" in ended.follow_up.description
    assert "report.nonconformity" in codes(current_findings(lab.drafted))


@pytest.mark.parametrize("name", ["liquid", "system_check", "first"])
def test_withdrawing_one_days_record_reaches_only_that_day(lab, name):
    ended = withdraw(lab.engineer, getattr(lab, name), "Mistyped")
    assert affected(ended) == ({lab.first}, {lab.issued})
    assert in_doubt(Report.objects.all()) == {lab.issued.pk}
    assert codes(current_findings(lab.drafted)) == set()


def test_what_nothing_rests_on_opens_nothing(lab):
    withdraw(lab.quality, lab.check_liquid(measured_at=LATER + 9 * HOUR), "Mistyped")
    withdraw(lab.quality, lab.second, "Mistyped")
    renewal = draft_successor(lab.quality, lab.budget, "Yearly", held=True)
    renewal.valid_from = (LATER + 48 * HOUR).date()
    approve(lab.approver, lab.draft(renewal))
    assert not Nonconformity.objects.exists()


def test_a_correction_casts_the_same_doubt_as_a_withdrawal(lab):
    corrected = approve(
        lab.approver, draft_successor(lab.quality, lab.certificates["probe"], "Typo")
    )
    assert affected(corrected)[0] == {lab.first, lab.second}


@pytest.mark.parametrize(
    ("item", "since", "back", "runs"),
    [
        ("probe", START + HOUR, None, ["second"]),
        ("probe", START + HOUR / 4, None, ["first", "second"]),
        ("probe", CHECKED - HOUR, START + HOUR, ["first"]),
        ("probe", CHECKED - HOUR, CHECKED + HOUR / 2, ["first"]),
        ("probe", VALIDATED - HOUR, VALIDATED + HOUR, ["first", "second"]),
        ("dipole", CHECKED + HOUR / 2, None, ["second"]),
        ("phantom", CHECKED - HOUR, CHECKED + HOUR / 2, []),
        ("probe", LATER + HOUR, None, []),
    ],
)
def test_out_of_tolerance_reaches_just_the_runs_that_the_rules_then_refuse(
    lab, item, since, back, runs
):
    subject = {"equipment": getattr(lab, item)}
    change = lab.set_status("out_of_tolerance", since, **subject)
    if back:
        lab.set_status("in_service", back, **subject)
    expected = {getattr(lab, name) for name in runs}
    assert affected(change)[0] == expected
    assert {run for run in Run.objects.all() if assess_again(lab.quality, run).findings} == expected


def test_a_nonconformity_flags_until_it_is_closed_with_its_cause_and_action(lab, client):
    opened = withdraw(lab.quality, lab.certificates["readout"], "<b>Forged</b>").follow_up
    client.force_login(lab.engineer)
    for page in (lab.first, lab.issued, lab.project):
        assert "&lt;b&gt;Forged" in client.get(page.get_absolute_url()).text
    text = client.get(opened.get_absolute_url()).text
    assert all(str(named) in text for named in (lab.customer, lab.rival, lab.issued, lab.second))
    client.force_login(lab.client_user)
    assert "Under review" in client.get("/portal/").text
    assert "Forged" not in client.get("/portal/").text
    assert client.get("/api/v1/reports/").json()["results"][0]["under_review"]

    with refused("nonconformity.unresolved"):
        close_nonconformity(lab.quality, opened, "Fine")
    opened.cause, opened.action = "A forgery", "Calibrated again"
    close_nonconformity(lab.quality, save_nonconformity(lab.quality, opened), "Saw the new one")
    assert "Under review" not in client.get("/portal/").text
    assert codes(current_findings(lab.drafted)) == {"report.run_outdated"}
    with refused("record.locked"):
        save_nonconformity(lab.quality, opened)


def test_a_reported_value_is_traced_as_it_was_reported(lab, client):
    reported = lab.issued.snapshot["runs"][0]
    withdraw(lab.quality, lab.certificates["probe"], "Forged")
    lab.certify(lab.probe, number="NEW-1")
    assess_again(lab.quality, lab.first)
    work()
    client.force_login(lab.quality)
    then = client.get(reverse("run-reported", args=[lab.issued.pk, lab.first.pk])).text
    assert f"{reported['compared_w_kg']:.3f} W/kg" in then
    assert all(link.file.sha256 in then for link in lab.first.files.all())
    assert all(
        str(record) in then for record in (*lab.certificates.values(), lab.liquid, lab.budget)
    )
    assert ("NEW-1" in then, "Withdrawn" in then) == (False, True)
    assert "NEW-1" in client.get(reverse("run-trace", args=[lab.first.pk])).text
    assert (
        client.get(reverse("run-reported", args=[lab.issued.pk, lab.second.pk])).status_code == 404
    )


def test_only_our_own_unsatisfactory_comparison_opens_a_nonconformity(lab):
    others = ((23, 1.0, 20), (23, 1.05, 20), (23, 0.97, 20))
    theirs = lab.add_round((*others, (23, 0.6, 20)))
    assert (theirs.follow_up, theirs.scores.is_successful) == (None, False)
    ours = lab.add_round(((23, 0.6, 20), *others))
    assert ours.follow_up.source == ours
    (page,) = pages_of(round_sheet(ours))
    assert (page.count("Unsatisfactory"), "Not successful" in page) == (1, True)
    with refused("round.too_few"):
        lab.add_round(others[:1])
