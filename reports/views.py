from typing import Any

from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import translation
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from measurements.impact import open_against
from measurements.models import Project
from records.forms import PageForm, attempt
from records.models import Job, Role, User
from records.pages import (
    act,
    actor_of,
    download,
    for_engineers,
    for_laboratory,
    note_viewing,
    open_to,
    page_of,
    posted,
    withdrawal_page,
)
from reports import content, services
from reports.checks import report_findings, runs_of
from reports.document import Document
from reports.impact import assessments_of, in_doubt
from reports.models import Report
from reports.pdf import render_pdf


class ReportForm(PageForm):
    class Meta(PageForm.Meta):
        model = Report
        fields = ["language", "departures", "modifications", "opinion"]


@for_laboratory
def report_list(request: HttpRequest) -> HttpResponse:
    reports = Report.objects.select_related("project__device__client").defer("snapshot")
    page = page_of(request, reports)
    return render(request, "reports/reports.html", {"page": page, "in_doubt": in_doubt(page)})


@for_engineers
def report_edit(request: HttpRequest, pk: int | None = None, project_id: int = 0) -> HttpResponse:
    if pk:
        draft = get_object_or_404(Report, pk=pk)
    else:
        project = get_object_or_404(Project, pk=project_id)
        draft = Report(project=project, language=request.LANGUAGE_CODE)
    form = ReportForm(instance=draft, **posted(request))
    if saved := attempt(form, lambda: services.save_report(actor_of(request), draft)):
        return redirect(saved)
    context = {
        "form": form,
        "title": _("Report on “%(project)s”") % {"project": draft.project},
        "findings": [] if form.is_bound else report_findings(draft.project, runs_of(draft.project)),
        "submit": _("Save the draft"),
    }
    return render(request, "form.html", context)


@for_laboratory
def report(request: HttpRequest, pk: int) -> HttpResponse:
    # Read the job first: were it to end between the two reads, the page would stop polling.
    job = Job.latest_for(services.ISSUE, pk)
    found = get_object_or_404(Report, pk=pk)
    note_viewing(request, found)
    context: dict[str, Any] = {
        "report": found,
        "nonconformities": open_against(assessments_of(found)),
        "findings": services.current_findings(found) if found.is_open else [],
        "took_part": services.took_part(actor_of(request), found),
        "job": job,
    }
    with translation.override(found.language):
        context["cover"] = content.cover(found.snapshot)
        context["sections"] = [s for s in content.sections(found.snapshot) if s.tables]
    return render(request, "reports/report.html", context)


@for_laboratory
def report_preview(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Report, pk=pk, issued_at=None)
    note_viewing(request, found)
    return HttpResponse(render_pdf(Document.of(found)), content_type="application/pdf")


@require_POST
@open_to(Role.QUALITY_MANAGER)
def report_approve(request: HttpRequest, pk: int) -> HttpResponse:
    found, digest = get_object_or_404(Report, pk=pk), request.POST.get("digest", "")
    act(request, lambda: services.approve_report(actor_of(request), found, digest))
    return redirect(found)


@require_POST
@for_laboratory
def report_issue(request: HttpRequest, pk: int) -> HttpResponse:
    found = get_object_or_404(Report, pk=pk)
    act(request, lambda: services.request_issue(actor_of(request), found))
    return redirect(found)


@for_laboratory
def report_withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    return withdrawal_page(request, get_object_or_404(Report, pk=pk))


def issued_file(user: User, pk: int, kind: str) -> FileResponse:
    """Another client's report is not found, rather than forbidden: its existence is private."""
    reports = Report.objects.visible_to(user)
    found = get_object_or_404(reports if user.in_laboratory else reports.standing(), pk=pk)
    if (file := {"pdf": found.pdf, "xlsx": found.workbook}[kind]) is None:
        raise Http404
    return download(user, file, found)


def report_file(request: HttpRequest, pk: int, kind: str) -> FileResponse:
    return issued_file(actor_of(request), pk, kind)


@open_to(Role.CLIENT)
def portal(request: HttpRequest) -> HttpResponse:
    user = actor_of(request)
    page = page_of(request, Project.objects.visible_to(user).select_related("device"))
    reports = Report.objects.visible_to(user).filter(project__in=list(page))
    projects = [(p, [r for r in reports if r.project_id == p.pk]) for p in page]
    context = {"page": page, "projects": projects, "in_doubt": in_doubt(reports)}
    return render(request, "reports/portal.html", context)
