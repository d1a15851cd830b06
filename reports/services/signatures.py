"""Tester, technical manager and head of laboratory sign in turn (Article 13)."""

from django.core.exceptions import PermissionDenied
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop

from dosimetry.findings import Finding, blocking, refusal, refuse_if_blocked
from measurements.models import Run
from records import trail
from records.models import Role, User
from records.services.approval import locked, required_reason
from records.services.identity import Proof, confirm_identity
from reports.models import Capacity, Report, Signature
from reports.services import _participation, _soundness
from reports.services.drafts import back_to_draft, refuse_unless_open, review
from reports.services.issuing import queue_issue

ROLE_OF = {
    Capacity.TESTER: Role.ENGINEER,
    Capacity.TECHNICAL_MANAGER: Role.TECHNICAL_MANAGER,
    Capacity.LABORATORY_HEAD: Role.LABORATORY_HEAD,
}


def next_capacity(report: Report) -> Capacity | None:
    signed = {signature.capacity for signature in report.standing_signatures}
    return next((c for c in Capacity if c not in signed), None) if report.is_open else None


def took_part(user: User, report: Report) -> bool:
    # Whoever only assessed a run again may sign as the tester or approve, but not both.
    testers = (s.signer_id for s in report.standing_signatures if s.capacity == Capacity.TESTER)
    return (
        user.pk in testers
        or _drafted(user, report)
        or _participation.shaped_the_results(user, report.project)
    )


def _drafted(user: User, report: Report) -> bool:
    changes = (entry.changed for entry in trail.entries_of(report).exclude(changes="{}"))
    return any(user.pk in changed.get("drafted_by_id", ()) for changed in changes)


def _tested_or_drafted(user: User, report: Report) -> bool:
    runs = Run.objects.filter(pk__in=[run["id"] for run in report.snapshot["runs"]])
    return bool(
        _drafted(user, report)
        or runs.filter(made_by=user).exists()
        or runs.filter(evaluations__made_by=user).exists()
    )


def _signer_findings(user: User, report: Report, capacity: Capacity) -> list[Finding]:
    if capacity == Capacity.TESTER:
        if _tested_or_drafted(user, report):
            return []
        text = gettext_noop("An engineer who made its tests or drafted it signs as the tester.")
        return [blocking("report.not_the_tester", "", text)]
    if not took_part(user, report):
        return []
    text = gettext_noop(
        "You drafted this report, made its tests or shaped its results; someone else approves it."
    )
    return [blocking("record.self_approval", "", text)]


def may_sign(user: User, report: Report) -> bool:
    capacity = next_capacity(report)
    if capacity is None or not user.has_role(ROLE_OF[capacity]):
        return False
    return not _signer_findings(user, report, capacity)


def _turn_of(actor: User, report: Report, capacity: Capacity, digest: str) -> None:
    refuse_unless_open(report)
    if next_capacity(report) != capacity:
        text = gettext_noop("Tester, technical manager and head sign once each, in that order.")
        raise refusal("report.out_of_turn", "", text)
    refuse_if_blocked(_signer_findings(actor, report, capacity))
    if digest != report.digest:
        text = gettext_noop("The draft changed while you were reading it. Read it again.")
        raise refusal("report.changed", "", text)


def sign_report(
    actor: User, report: Report, capacity: str, digest: str, proof: Proof, site_url: str = ""
) -> Report:
    """`digest` is that of the draft which the signer read. The last signature queues the issue.

    Not one transaction: a wrong password must be counted, and lapsed signatures dropped.
    """
    if capacity not in Capacity.values:
        raise PermissionDenied(gettext("Your role does not allow this."))
    actor.require(ROLE_OF[signed_as := Capacity(capacity)])
    report = Report.objects.get(pk=report.pk)
    _turn_of(actor, report, signed_as, digest)
    confirm_identity(actor, proof)
    # Should the project change from here on, the next signer or the issue finds it.
    refuse_if_blocked(review(report))
    with transaction.atomic():
        _turn_of(actor, report := locked(report), signed_as, digest)
        now = timezone.now()
        refuse_if_blocked(
            _soundness.date_findings(report, [now]) + _soundness.clock_findings(report, now)
        )
        Signature(
            report=report,
            signing_round=report.signing_round,
            capacity=signed_as,
            signer=actor,
            name=str(actor),
            digest=digest,
        ).save_as(actor)
        is_last = next_capacity(report) is None
        report.state = Report.State.SIGNED if is_last else Report.State.SIGNING
        report.write_as(actor)
        if is_last:
            queue_issue(actor, report, site_url)
    return report


@transaction.atomic
def send_back(actor: User, report: Report, reason: str) -> Report:
    actor.require(*ROLE_OF.values(), Role.QUALITY_MANAGER)
    refuse_unless_open(report := locked(report))
    if report.state == Report.State.DRAFT:
        raise refusal("record.state", "", gettext_noop("Nobody has signed it yet."))
    return back_to_draft(actor, report, required_reason(reason))
