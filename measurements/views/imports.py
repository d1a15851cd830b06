"""One pair of pages for every importer: handing in the files, and their preview."""

from collections import Counter
from functools import partial
from typing import Any

from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from measurements.forms.imports import ChoicesForm, OptionsForm, UploadForm
from measurements.importing import previews
from measurements.importing.kinds import IMPORTERS
from measurements.importing.proposals import Fate
from measurements.models import Import, Preview, Project
from measurements.services import imports
from records.forms import attempt
from records.models import Job
from records.pages import act, actor_of, for_laboratory, page_of, posted

_LINES_A_PAGE = 200


@for_laboratory
def import_list(request: HttpRequest) -> HttpResponse:
    found = Import.objects.select_related("project", "made_by").prefetch_related("sources__file")
    page = page_of(request, found)
    rows = [(record, IMPORTERS[record.kind].title) for record in page]
    offered = {kind: one for kind, one in IMPORTERS.items() if actor_of(request).has_role(one.role)}
    context = {"page": page, "rows": rows, "importers": offered}
    return render(request, "measurements/imports.html", context)


@for_laboratory
def import_new(request: HttpRequest, kind: str, project_id: int | None = None) -> HttpResponse:
    if (importer := IMPORTERS.get(kind)) is None or (importer.needs_project and not project_id):
        raise Http404
    (actor := actor_of(request)).require(importer.role)
    project = get_object_or_404(Project, pk=project_id) if project_id else None
    form = UploadForm(actor, importer, **posted(request))

    def start() -> Import:
        return imports.start_import(actor, kind, form.cleaned_data["files"], project, form.options)

    if made := attempt(form, start):
        return redirect(made)
    context = {"form": form, "title": importer.title, "lead": importer.lead, "kind": kind}
    context |= {"project": project, "submit": _("Preview")}
    return render(request, "measurements/import_form.html", context)


@for_laboratory
def import_page(request: HttpRequest, pk: int) -> HttpResponse:
    job = Job.latest_for(imports.IMPORT, pk)  # first, so that a finished job's result is not missed
    record = get_object_or_404(Import, pk=pk)
    importer, is_busy = IMPORTERS[record.kind], job is not None and job.is_open
    kept = None if is_busy else Preview.objects.filter(of=record).first()
    shown = kept.content if kept else {}
    options = OptionsForm(importer, initial=record.options, **posted(request))
    choices = ChoicesForm(shown.get("choices", []), **posted(request))
    go_on = partial(_go_on, request, record, options, choices)
    if choices.is_valid() and attempt(options, go_on) is not None:
        return redirect(record)
    context = {
        "record": record,
        "importer": importer,
        "job": job,
        "is_saving": job and job.arguments.get("digest"),
        "may_act": actor_of(request).has_role(importer.role) and not (record.saved_at or is_busy),
        "options": options,
        "choices": choices,
        **(_described(request, record, shown) if shown else {}),
    }
    return render(request, "measurements/import.html", context)


def _go_on(
    request: HttpRequest, record: Import, options: OptionsForm, choices: ChoicesForm
) -> Import:
    """What was changed on the page is previewed first, whichever button was pressed."""
    actor, digest = actor_of(request), request.POST.get("confirm")
    before = {name: value for name, value in record.options.items() if value not in ("", None)}
    as_it_was = OptionsForm(IMPORTERS[record.kind], data=before)
    is_same = as_it_was.is_valid() and as_it_was.cleaned_data == options.cleaned_data
    if digest and is_same and not choices.has_changed():
        return imports.confirm_import(actor, record, digest, leave_out="leave_out" in request.POST)
    return imports.preview_again(actor, record, options.options, choices.answers)


def _described(request: HttpRequest, record: Import, shown: dict[str, Any]) -> dict[str, Any]:
    counts = previews.fates(shown)
    obstacles = previews.obstacles(shown, leave_out=True, is_begun=bool(record.saving_since))
    present = [fate for fate in (Fate.REFUSED, Fate.NEW, Fate.KNOWN, Fate.ASIDE) if counts[fate]]
    chosen = next((f for f in present if f == request.GET.get("fate")), next(iter(present), None))
    lines = [line for line in shown["lines"] if line["fate"] == chosen]
    page = Paginator(lines, _LINES_A_PAGE).get_page(request.GET.get("page"))
    new = (line for line in shown["lines"] if line["fate"] == Fate.NEW and line["verdict"])
    return {
        "preview": shown,
        "findings": previews.findings_of(shown),
        "obstacles": [finding for finding in obstacles if finding.code.startswith("import.")],
        "may_save": not obstacles,
        "fates": [(fate, counts[fate]) for fate in present],
        "refused": counts[Fate.REFUSED],
        "verdicts": list(Counter(tuple(line["verdict"]) for line in new).items()),
        "reasons": previews.reasons(shown),
        "fate": chosen,
        "page": page,
        "lines": [(line, previews.findings_of(line)) for line in page],
    }


@require_POST
@for_laboratory
def import_discard(request: HttpRequest, pk: int) -> HttpResponse:
    record = get_object_or_404(Import, pk=pk)
    if act(request, lambda: imports.discard_import(actor_of(request), record)):
        return redirect(record.project or IMPORTERS[record.kind].back_to)
    return redirect(record)
