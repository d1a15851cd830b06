"""Three signatures in turn, the issue, and amendments."""

import pytest
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, models, transaction
from django.utils import timezone

from records.models import Job, Laboratory
from records.services.approval import withdraw
from records.services.identity import Proof
from reports.models import Report, Signature
from reports.services import issuing
from reports.services.drafts import review, save_report
from reports.services.signatures import send_back, sign_report
from tests.bench import CHECKED, PASSWORD, SECOND, work
from tests.support import codes, refused


def sign(signer, report, capacity, password=PASSWORD, digest=None):
    return sign_report(signer, report, capacity, digest or report.digest, Proof(password))


def this_year():
    return Laboratory.current().day_of(timezone.now()).year


def test_they_sign_in_turn_each_with_their_own_password(quick):
    report = quick.draft_report()
    with refused("report.out_of_turn"):
        sign(quick.manager, report, "technical_manager")
    for password in ("", "wrong", PASSWORD + " "):
        with refused("identity.password"):
            sign(quick.engineer, report, "tester", password)
    assert sign(quick.engineer, report, "tester").state == "signing"
    with refused("report.out_of_turn"):
        sign(quick.engineer, report, "tester")
    with refused("report.out_of_turn"):
        sign(quick.head, report, "laboratory_head")
    for other in (quick.quality, quick.head, quick.client_user):
        with pytest.raises(PermissionDenied):
            sign(other, report, "technical_manager")
    sign(quick.manager, report, "technical_manager")
    with refused("report.not_signed"):
        issuing.request_issue(quick.head, report)
    assert sign(quick.head, report, "laboratory_head").state == "signed"
    work()
    assert (report.stored().state, report.stored().issued_by) == ("issued", quick.head)


def test_the_tester_took_part_and_is_never_an_approver(quick):
    both = quick.account(
        "both", is_engineer=True, is_technical_manager=True, is_laboratory_head=True
    )
    report = quick.draft_report()
    with refused("report.not_the_tester"):
        sign(both, report, "tester")
    save_report(quick.engineer, save_report(both, report))
    report = quick.sign(report, 1)
    with refused("record.self_approval"):
        sign(both, report, "technical_manager")
    quick.enter(actor=both)
    report = quick.sign(quick.draft_report(), 2)
    with refused("record.self_approval"):
        sign(both, report, "laboratory_head")
    forged = Signature(
        report=report, signing_round=0, capacity="laboratory_head", signer=quick.engineer
    )
    with pytest.raises(IntegrityError), transaction.atomic():
        models.Model.save(forged)


def test_a_signature_is_of_the_draft_that_was_read(quick):
    report = quick.draft_report()
    read = report.digest
    report.opinion = "Changed"
    save_report(quick.engineer, report)
    with refused("report.changed"):
        sign(quick.engineer, report, "tester", digest=read)


@pytest.mark.parametrize(
    "change",
    [
        lambda b, report: save_report(b.engineer, report),
        lambda b, report: send_back(b.head, report, "A slip"),
        lambda b, report: b.enter(0.6, position="left_tilt") and review(report),
    ],
    ids=["updated", "sent back", "project changed"],
)
@pytest.mark.long
def test_any_change_sends_it_back_to_draft_and_all_sign_again(quick, change):
    change(quick, report := quick.sign(quick.draft_report(), 2))
    report = report.stored()
    assert (report.state, report.standing_signatures) == ("draft", [])
    with refused("report.out_of_turn"):
        sign(quick.head, report, "laboratory_head")
    assert quick.issue(save_report(quick.engineer, report)).signatures.count() == 5


@pytest.mark.parametrize(
    ("happening", "code"),
    [
        (lambda b: b.enter(1.7, position="left_tilt"), "report.stale"),
        (lambda b: withdraw(b.quality, b.certificates["probe"], "Recalled"), "report.run_outdated"),
        (lambda b: b.check_system(measured_at=CHECKED + SECOND, sar_1g=2), "report.run_outdated"),
        (lambda b: withdraw(b.quality, b.run, "Wrong phone"), "report.no_runs"),
        (lambda b: send_back(b.head, b.report, "A slip"), "report.not_signed"),
    ],
    ids=["new run", "withdrawn certificate", "back-dated failure", "withdrawn run", "sent back"],
)
@pytest.mark.long
def test_what_happens_while_it_is_typeset_stops_the_issue(quick, monkeypatch, happening, code):
    quick.report = report = quick.sign(quick.draft_report())
    monkeypatch.setattr(issuing, "render_workbook", lambda document: happening(quick) and b"xlsx")
    work()
    assert code in codes(Job.objects.get().findings)
    assert (report.stored().state, report.stored().number) == ("draft", None)


@pytest.mark.long
def test_a_failure_half_way_leaves_nothing_and_the_signatures_hold(quick, monkeypatch):
    amended = quick.issue()
    report = quick.sign(quick.draft_amendment(amended))
    with monkeypatch.context() as patch:
        patch.setattr(issuing, "owe_notices", lambda *news: 1 / 0)
        work()
    left = report.stored()
    assert (left.state, left.number, left.pdf, left.results.count()) == ("signed", None, None, 0)
    assert amended.stored().state == "issued"
    job = issuing.request_issue(quick.engineer, report)
    work()
    assert (report.stored().state, Job.objects.get(pk=job.pk).progress_pct) == ("issued", 90)


@pytest.mark.long
def test_numbers_have_no_gaps_when_another_report_is_issued_meanwhile(quick, monkeypatch):
    others = []

    def interrupted(document):
        if not others:
            others.append(None)
            others[0] = quick.issue()
        return b"xlsx"

    monkeypatch.setattr(issuing, "render_workbook", interrupted)
    report, year = quick.issue(), this_year()
    assert (others[0].number, report.number) == (f"SAR-{year}-0001", f"SAR-{year}-0002")
    assert report.pdf.read().decode().startswith(report.number)


def test_an_issued_report_does_not_change_and_names_its_results(quick):
    report = quick.issue()
    assert report.results.get().evaluation == quick.run.evaluation
    report.opinion = "Rewritten"
    for change in (lambda: save_report(quick.engineer, report), report.save):
        with refused("record.locked"):
            change()
    with refused("record.locked"):
        send_back(quick.head, report, "Regret")
    with pytest.raises(PermissionDenied):
        withdraw(quick.engineer, report, "Regret")
    assert withdraw(quick.quality, report, "Wrong phone").state == Report.State.WITHDRAWN


@pytest.mark.long
def test_an_amendment_is_the_next_revision_of_the_same_number(quick):
    first, device = quick.issue(), quick.project.device
    with refused("report.amendment_reason"):
        quick.draft_amendment(first, " ")
    draft = quick.draft_amendment(first, "The serial number was mistyped")
    with refused("report.amended"):
        quick.draft_amendment(first)
    with refused("report.not_issued"):
        quick.draft_amendment(draft)
    device.serial_number = "S2"
    device.save_as(quick.engineer)
    assert first.stored().state == "issued"
    with refused("report.device_differs"):
        withdraw(quick.engineer, draft, "Given up")
    second = quick.issue(save_report(quick.engineer, draft))
    third = quick.issue(quick.draft_amendment(second))
    assert [(str(r), r.stored().state) for r in (first, second, third)] == [
        (first.number, "superseded"),
        (f"{first.number}-R1", "superseded"),
        (f"{first.number}-R2", "issued"),
    ]
    assert [r["reason"] for r in third.snapshot["replaces"]] == [
        "",
        "The serial number was mistyped",
    ]
    assert first.stored().snapshot["device"]["serial_number"] == "S1"
    assert quick.issue().number == f"SAR-{this_year()}-0002"


@pytest.mark.long
def test_an_amendment_that_was_given_up_makes_room_and_a_withdrawn_report_stays_so(quick):
    first = withdraw(quick.quality, quick.issue(), "Wrong")
    withdraw(quick.engineer, quick.draft_amendment(first), "Not yet")
    assert quick.issue(quick.draft_amendment(first)).revision == 1
    assert first.stored().state == "withdrawn"
