import pytest
from django.core.exceptions import PermissionDenied
from django.utils import timezone

from measurements.models import Position, Project
from measurements.services.devices import save_project
from records.models import Job, Laboratory
from records.services.approval import withdraw
from reports import services
from reports.models import Report
from tests.bench import CHECKED, HOUR, SECOND, START, work
from tests.support import codes, refused


@pytest.fixture
def quick(ready, monkeypatch):
    """These tests are about the steps; typesetting and signing have their own."""
    monkeypatch.setattr(services, "render_pdf", lambda document: document.number.encode())
    monkeypatch.setattr("reports.signing.sign", lambda pdf, name: (pdf, ""))
    ready.run = ready.enter()
    return ready


def test_there_is_no_report_without_a_conforming_run(ready):
    ready.enter(noise_w_kg=0.02)
    with refused("report.no_runs"):
        ready.draft_report()


def test_a_nonconforming_run_blocks_until_its_condition_is_repeated_and_is_never_printed(quick):
    quick.enter(1.9, position="left_tilt", ambient_end_c=26)
    with refused("report.run_nonconforming"):
        quick.draft_report()
    repeat = quick.enter(0.5, position="left_tilt")
    assert [run["id"] for run in quick.draft_report().snapshot["runs"]] == [quick.run.pk, repeat.pk]


def test_an_earlier_run_is_no_repeat(quick):
    quick.enter(2.3, started_at=START + HOUR, liquid_depth_mm=149)
    with refused("report.run_nonconforming"):
        quick.draft_report()


def test_the_report_and_its_approver_are_told_what_was_left_out(quick):
    report = quick.approve_report(quick.draft_report())
    withdraw(quick.approver, quick.enter(2.3, mhz=848.8), "Wrong phone")
    quick.enter(0.5, liquid_depth_mm=149)
    findings = services.current_findings(report)
    assert codes(findings) == {"report.stale"}
    assert {"report.run_withdrawn", "report.run_repeated"} <= codes(findings, blocking=False)
    shallow, withdrawn = quick.draft_report().snapshot["left_out"]
    assert "149 mm deep" in shallow["reasons"][0]
    assert withdrawn["reasons"] == [
        "Withdrawn (Approver Example): Wrong phone",
        "It indicated a value over the limit.",
    ]


def test_the_approver_is_told_of_a_renamed_device_and_of_its_failures_elsewhere(quick):
    device = quick.project.device
    quick.enter(2.3, project=save_project(quick.engineer, Project(device=device, title="Other")))
    device.serial_number = "S2"
    device.save_as(quick.engineer)
    warnings = codes(services.current_findings(quick.draft_report()), blocking=False)
    assert {"report.device_changed", "report.exceeds_elsewhere"} <= warnings
    quick.issue()
    device.serial_number = "S3"
    with refused("record.locked"):
        device.save_as(quick.engineer)


def test_a_run_that_waits_for_its_evaluation_blocks(quick):
    quick.upload()
    with refused("report.run_unevaluated"):
        quick.draft_report()


def test_a_modes_maximum_needs_its_plot(quick):
    quick.enter(0.6, position="left_tilt", plot=False)
    quick.draft_report()
    quick.enter(0.8, position="right_tilt", plot=False)
    with refused("report.no_plot"):
        quick.draft_report()


def test_a_lower_repeat_does_not_hide_a_failure(quick):
    failing = quick.enter(1.7)
    quick.enter(1.2)
    snapshot = quick.draft_report().snapshot
    assert (snapshot["complies"], snapshot["highest_run"]) == (False, failing.pk)


def test_only_a_complete_plan_is_reported_as_compliant_and_graded(quick):
    snapshot = quick.draft_report().snapshot
    assert (snapshot["complies"], snapshot["korean_grade"]) == (None, None)
    assert [(gap["frequency_mhz"], gap["positions"]) for gap in snapshot["untested"]] == [
        (824, ["Left cheek"]),
        (836.5, ["Left tilt", "Right cheek", "Right tilt"]),
        (849, ["Left cheek"]),
    ]
    for position in Position.values[1:]:
        quick.enter(0.5, position=position)
    quick.enter(0.81, mhz=824.2)
    assert quick.draft_report().snapshot["complies"] is None
    quick.enter(0.6, mhz=848.8)
    snapshot = quick.draft_report().snapshot
    assert (snapshot["complies"], snapshot["korean_grade"]) == (True, 2)


def test_a_character_that_the_font_lacks_is_named(quick):
    with refused("report.glyph") as caught:
        quick.draft_report(opinion="좋음 🐙")
    assert "U+1F419" in str(caught.value)


def test_neither_drafter_nor_tester_approves(quick):
    both = quick.account("both", is_engineer=True, is_quality_manager=True)
    own = services.save_report(both, Report(project=quick.project, language="en"))
    with refused("record.self_approval"):
        services.approve_report(both, own, own.digest)
    quick.enter(actor=both)
    report = quick.draft_report()
    with refused("record.self_approval"):
        services.approve_report(both, report, report.digest)
    with pytest.raises(PermissionDenied):
        services.approve_report(quick.account("colleague", is_engineer=True), report, report.digest)


def test_approval_is_of_the_draft_that_was_read(quick):
    report = quick.draft_report()
    read = report.digest
    report.opinion = "Changed"
    services.save_report(quick.engineer, report)
    with refused("report.changed"):
        services.approve_report(quick.quality, report, read)


def test_a_change_sends_an_approved_report_back_to_draft(quick):
    report = quick.approve_report(quick.draft_report())
    services.save_report(quick.engineer, report)
    with refused("report.not_approved"):
        services.request_issue(quick.quality, report)


@pytest.mark.parametrize(
    ("happening", "code"),
    [
        (lambda b: b.enter(1.7, position="left_tilt"), "report.stale"),
        (lambda b: withdraw(b.quality, b.certificates["probe"], "Recalled"), "report.run_outdated"),
        (lambda b: b.check_system(measured_at=CHECKED + SECOND, sar_1g=2), "report.run_outdated"),
        (lambda b: withdraw(b.quality, b.run, "Wrong phone"), "report.no_runs"),
    ],
    ids=["new run", "withdrawn certificate", "back-dated failure", "withdrawn run"],
)
def test_what_happens_after_approval_stops_the_issue_even_while_it_is_typeset(
    quick, monkeypatch, happening, code
):
    report = quick.approve_report(quick.draft_report())
    monkeypatch.setattr(services, "render_workbook", lambda document: happening(quick) and b"xlsx")
    services.request_issue(quick.quality, report)
    work()
    assert code in codes(Job.objects.get().findings)
    assert (report.stored().state, report.stored().number) == (Report.State.APPROVED, None)
    with refused(code):
        services.request_issue(quick.quality, report)


def test_numbers_have_no_gaps_when_another_report_is_issued_meanwhile(quick, monkeypatch):
    others = []

    def interrupted(document):
        if not others:
            others.append(None)
            others[0] = quick.issue()
        return b"xlsx"

    monkeypatch.setattr(services, "render_workbook", interrupted)
    report, year = quick.issue(), Laboratory.current().day_of(timezone.now()).year
    assert (others[0].number, report.number) == (f"SAR-{year}-0001", f"SAR-{year}-0002")
    assert report.pdf.read() == report.number.encode()


def test_an_issued_report_does_not_change_and_names_its_results(quick):
    report = quick.issue()
    assert report.results.get().evaluation == quick.run.evaluation
    report.opinion = "Rewritten"
    with refused("record.locked"):
        services.save_report(quick.engineer, report)
    with refused("record.locked"):
        report.save()
    with pytest.raises(PermissionDenied):
        withdraw(quick.engineer, report, "Regret")
    assert withdraw(quick.quality, report, "Wrong phone").state == Report.State.WITHDRAWN


def test_a_device_cannot_be_tested_before_it_arrived(ready):
    project = ready.add_project(received_on=START.date().replace(day=3))
    ready.enter(project=project)
    with refused("report.tested_before_receipt"):
        ready.draft_report(project)
