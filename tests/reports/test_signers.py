"""Who may approve, and what must hold of signatures and files at the issue."""

from datetime import timedelta

import pytest
import time_machine
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.utils import timezone

from measurements.models import Evaluation, Mode, ReplacedPosition, Run, Waiver
from measurements.services.assessment import assess_again
from measurements.services.days import record_day
from measurements.services.evaluation import request_evaluation
from measurements.services.plans import replace_position
from measurements.services.powers import PowerEntry, save_power_table, save_transmitters
from measurements.services.runs import attach_plot, correct_result, enter_result
from records.models import Job
from records.models.files import storage_path
from records.services.approval import withdraw
from records.services.identity import Proof, change_password
from records.services.people import save_account
from reports.document import Document
from reports.models import Report
from reports.services import _soundness, issuing
from reports.services.drafts import review
from reports.services.signatures import sign_report, took_part
from tests.bench import CHECKED, HOUR, PASSWORD, SECOND, START, work
from tests.measurements.importing.laboratory import a_day, record_a_plot
from tests.support import codes, png, refused


def withdraws_a_run(bench, actor):
    withdraw(actor, bench.enter(1.55, position="left_tilt", started_at=START + HOUR), "Noisy")


def waives(bench, actor):
    Waiver(condition=bench.run.condition, reason="Flat", made_by=actor).write_as(actor)


def replaces_a_position(bench, actor):
    replace_position(
        actor, ReplacedPosition(project=bench.project, position="left_tilt", reason="x")
    )


def corrects(bench, actor):
    correct_result(actor, bench.run, Evaluation(sar_1g=0.6, scanner_method="Own", reason="A slip"))


def attaches_a_plot(bench, actor):
    attach_plot(actor, bench.run, bench.file("other.png", png("green")))


def empties_the_power_table(bench, actor):
    device = bench.project.device
    pair = Mode.objects.get(band__device=device), device.configurations.get()
    save_transmitters(bench.engineer, device, [pair], "Listed")
    entry = PowerEntry(*pair, "Head", 24, 23)
    save_power_table(bench.engineer, device, [entry], {"Head": ["head"]}, "Measured")
    save_power_table(actor, device, [], reason="Dropped")


def withdraws_a_failed_check(bench, actor):
    withdraw(actor, bench.check_system(measured_at=CHECKED + SECOND, sar_1g=2), "A slip")


def corrects_in_another_project(bench, actor):
    run = bench.enter(2.3, project=bench.add_project())
    assert not took_part(actor, Report(pk=0, project=bench.project))
    correct_result(actor, run, Evaluation(sar_1g=0.7, scanner_method="Own", reason="A slip"))


def withdraws_a_plot_in_another_project(bench, actor):
    withdraw(actor, record_a_plot(bench, bench.enter(project=bench.add_project())), "Another's")


@pytest.mark.parametrize(
    "act",
    [
        waives,
        replaces_a_position,
        corrects,
        attaches_a_plot,
        empties_the_power_table,
        withdraws_a_failed_check,
        corrects_in_another_project,
        withdraws_a_plot_in_another_project,
    ],
)
def test_whoever_shaped_the_results_took_part(quick, act):
    both = quick.account("both", is_engineer=True, is_quality_manager=True)
    report = Report(pk=0, project=quick.project, snapshot={"runs": []})
    assert not took_part(both, report)
    act(quick, both)
    assert took_part(both, report)
    assert not took_part(quick.approver, report)


def test_to_record_a_test_day_is_not_to_take_part_but_to_withdraw_it_is(ready):
    both = ready.account("both", is_engineer=True, is_quality_manager=True)
    day, report = record_day(both, a_day(ready)), Report(pk=0, project=ready.project)
    result = Evaluation(sar_1g=0.5, scanner_method="Own")
    enter_result(ready.engineer, ready.run_of()[0], Run(day=day, drift_db=0), result)
    assert not took_part(both, report)
    withdraw(both, day, "Another room")
    assert took_part(both, report)


@pytest.mark.long
def test_to_assess_scans_again_is_not_to_take_part(ready):
    roles = {"is_engineer": True, "is_quality_manager": True, "is_technical_manager": True}
    both, run = ready.account("both", **roles), ready.upload()
    work()
    ready.check_liquid(measured_at=CHECKED + SECOND)
    assess_again(both, run.stored())
    work()
    assert run.stored().evaluation.made_by == both
    report = ready.sign(ready.draft_report(), 1)
    sign_report(both, report, "technical_manager", report.digest, Proof(PASSWORD))
    request_evaluation(both, run.stored(), Evaluation(method="annex-c", reason="Lower"))
    assert took_part(both, report)


@pytest.mark.long
def test_whoever_assessed_again_and_signs_as_the_tester_does_not_approve_too(ready):
    both = ready.account("both", is_engineer=True, is_technical_manager=True)
    run = ready.upload()
    work()
    ready.check_liquid(measured_at=CHECKED + SECOND)
    assess_again(both, run.stored())
    work()
    report = ready.draft_report()
    sign_report(both, report, "tester", report.digest, Proof(PASSWORD))
    with refused("record.self_approval"):
        sign_report(both, report, "technical_manager", report.digest, Proof(PASSWORD))


def test_whoever_withdrew_a_run_neither_approves_nor_becomes_the_tester(quick):
    roles = {"is_engineer": True, "is_quality_manager": True, "is_technical_manager": True}
    withdraws_a_run(quick, both := quick.account("both", **roles))
    report = quick.draft_report()
    with refused("report.not_the_tester"):
        sign_report(both, report, "tester", report.digest, Proof(PASSWORD))
    with refused("record.self_approval"):
        sign_report(
            both, quick.sign(report, 1), "technical_manager", report.digest, Proof(PASSWORD)
        )


def test_a_signature_keeps_the_doubt_of_its_moment(quick, client):
    quick.engineer.set_password(PASSWORD)
    save_account(quick.admin, quick.engineer)
    report = quick.sign(quick.draft_report(), 2)
    change_password(quick.engineer, "known-to-me-alone")
    quick.manager.set_password("given-afterwards")
    save_account(quick.admin, quick.manager)
    said = "password was set by someone else (Ada Admin, admin, "
    client.force_login(quick.head)
    assert client.get(report.get_absolute_url()).text.count(said) == 1
    (doubt,) = Document.of(report.stored()).signature_doubts
    assert doubt.startswith(f"Engineer Example's {said}")


@pytest.mark.long
def test_no_report_is_issued_without_its_files_and_the_signatures_hold(quick, client):
    report, file = quick.sign(quick.draft_report()), quick.certificates["probe"].file
    content, path = file.read(), storage_path(file.sha256)
    try:
        default_storage.delete(path)
        assert codes(issuing.obstacles(report)) == {"file.damaged"}
        default_storage.save(path, ContentFile(content.upper()))
        work()
        assert codes(Job.objects.get().findings) == {"file.damaged"}
        assert (report.stored().state, report.stored().number) == ("signed", None)
    finally:
        quick.file(file.name, content)  # uploading it again mends it
    issuing.request_issue(quick.head, report)
    work()
    assert report.stored().state == "issued"


def test_a_signature_is_not_dated_before_the_tests(quick, monkeypatch):
    report = quick.draft_report()
    with time_machine.travel(START - HOUR):
        with refused("report.signed_before_tests"):
            quick.sign(report, 1)
        with monkeypatch.context() as unchecked:  # as an earlier release did
            unchecked.setattr(_soundness, "date_findings", lambda report, signed: [])
            report = quick.sign(report, 1)
    assert codes(review(report)) == {"report.signed_before_tests"}
    assert report.stored().state == "draft"


def test_a_report_is_not_issued_before_it_was_signed(quick):
    report = quick.sign(quick.draft_report())
    with time_machine.travel(timezone.now() - timedelta(days=1)):
        work()
    assert codes(Job.objects.get().findings) == {"report.clock_behind"}
    assert report.stored().state == "signed"
