"""A report's life: drafted, approved by someone else, issued, and perhaps withdrawn."""

from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext_noop

from dosimetry.findings import Finding, blocking, blocks, refusal, refuse_if_blocked
from measurements.models import Project, Run
from records import trail
from records.models import Job, Laboratory, Role, User
from records.services import jobs
from records.services.approval import locked
from records.services.files import store_file
from reports.checks import report_findings, runs_of
from reports.document import Document
from reports.models import Report, ReportedResult
from reports.pdf import glyph_findings, render_pdf
from reports.snapshot import take_snapshot
from reports.workbook import render_workbook

ISSUE = "issue_report"


def _project_of(report: Report) -> Project:
    """Afresh, so that nothing loaded earlier can pass for the present."""
    report.project = Project.objects.select_related("device__client").get(pk=report.project_id)
    return report.project


@transaction.atomic
def save_report(actor: User, report: Report) -> Report:
    """Draft a report from the project as it stands. Any approval of it lapses."""
    actor.require(Role.ENGINEER)
    if report.pk:
        _refuse_unless_open(locked(report))
    else:
        report.made_by = actor
    report.clean_fields(exclude={"snapshot"})
    runs = runs_of(_project_of(report))
    refuse_if_blocked(report_findings(report.project, runs))
    report.snapshot = take_snapshot(report, runs)
    refuse_if_blocked(glyph_findings(report.snapshot, str(report.made_by)))
    report.state, report.approved_by, report.approved_at = Report.State.DRAFT, None, None
    return report.save_as(actor)


def current_findings(report: Report) -> list[Finding]:
    """What now stands against a report that is not yet issued."""
    runs = runs_of(_project_of(report))
    findings = report_findings(report.project, runs)
    if not blocks(findings) and take_snapshot(report, runs) != report.snapshot:
        text = gettext_noop("The project has changed since this was drafted. Update the draft.")
        findings.append(blocking("report.stale", "", text))
    return findings + glyph_findings(str(report.made_by), str(report.approved_by or ""))


def _refuse_unless_open(report: Report) -> None:
    if not report.is_open:
        text = gettext_noop("“%(record)s” is issued or withdrawn, and cannot be changed.")
        raise refusal("record.locked", "", text, record=report)


def took_part(user: User, report: Report) -> bool:
    numbers = [run["id"] for run in report.snapshot["runs"]]
    return bool(
        report.history.filter(history_user=user, state=Report.State.DRAFT).exists()
        or Run.objects.filter(pk__in=numbers, made_by=user).exists()
        or Run.objects.filter(pk__in=numbers, evaluations__made_by=user).exists()
    )


@transaction.atomic
def approve_report(actor: User, report: Report, digest: str) -> Report:
    """`digest` is that of the draft which the approver read."""
    actor.require(Role.QUALITY_MANAGER)
    report = locked(report)
    if report.state != Report.State.DRAFT:
        text = gettext_noop("“%(record)s” is no longer a draft.")
        raise refusal("record.state", "", text, record=report)
    if took_part(actor, report):
        text = gettext_noop("You drafted this report or made its tests; someone else approves it.")
        raise refusal("record.self_approval", "", text)
    if digest != report.digest:
        text = gettext_noop("The draft changed while you were reading it. Read it again.")
        raise refusal("report.changed", "", text)
    report.state, report.approved_by = Report.State.APPROVED, actor
    report.approved_at = timezone.now()
    refuse_if_blocked(current_findings(report))
    return report.save_as(actor)


def _refuse_unless_issuable(report: Report) -> None:
    _refuse_unless_open(report)
    if report.state != Report.State.APPROVED:
        text = gettext_noop("The report must be approved before it is issued.")
        raise refusal("report.not_approved", "", text)
    refuse_if_blocked(current_findings(report))


@transaction.atomic
def request_issue(actor: User, report: Report) -> Job:
    actor.require(Role.ENGINEER, Role.QUALITY_MANAGER)
    _refuse_unless_issuable(locked(report))
    return jobs.request(actor, ISSUE, report.pk)


def _next_number(laboratory: Laboratory, year: int) -> str:
    prefix = f"{laboratory.report_prefix}-{year}-"
    taken = Report.objects.filter(number__regex=rf"^{prefix}\d+$").count()
    return f"{prefix}{taken + 1:04d}"


def issue(job: Job) -> None:
    """Typeset outside any lock, then store all or nothing.

    The number is printed on the pages, so it is chosen first. If another report takes it
    meanwhile, the pages are set again: numbers have no gaps, and nobody waits on a PDF.
    """
    while not _try_to_issue(job):
        pass


def _try_to_issue(job: Job) -> bool:
    from reports.signing import sign  # pyHanko is slow to import

    actor, laboratory, now = job.requested_by, Laboratory.current(), timezone.now()
    year, report = laboratory.day_of(now).year, Report.objects.get(pk=job.subject_id)
    _refuse_unless_issuable(report)
    report.number, report.issued_at, report.issued_by = _next_number(laboratory, year), now, actor
    report.trail_head = str(trail.head())
    document = Document.of(report)
    pdf, report.signing_certificate = sign(render_pdf(document), laboratory.name)
    workbook = render_workbook(document)
    with transaction.atomic():
        locked(laboratory)
        stored = locked(report)
        if (
            _next_number(laboratory, year) != report.number
            or stored.approved_at != report.approved_at
        ):
            return False
        _refuse_unless_issuable(stored)
        with jobs.finishing(job):
            report.pdf = store_file(actor, f"{report.number}.pdf", pdf)
            report.workbook = store_file(actor, f"{report.number}.xlsx", workbook)
            report.state = Report.State.ISSUED
            report.save_as(actor)
            for run in report.snapshot["runs"]:
                links = {"evaluation_id": run["evaluation"], "assessment_id": run["assessment"]}
                ReportedResult(report=report, **links).save_as(actor)
    return True
