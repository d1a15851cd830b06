"""Bringing a list of equipment into the register, and completing its certificates."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.translation import gettext as _

from calibration.equipment_files import read_equipment
from calibration.equipment_preview import preview_rows
from calibration.forms import CompletionForm
from calibration.models import Certificate, Kind
from calibration.services import equipment as register
from calibration.services.certificates import complete_certificates
from records.forms import FileForm, attempt
from records.models import StoredFile
from records.pages import actor_of, for_quality, page_of, posted


def _chosen_kinds(request: HttpRequest, file: StoredFile) -> dict[int, str]:
    """What was chosen in the preview of another file says nothing of this one's rows."""
    if request.POST.get("previewed") != file.sha256:
        return {}
    numbered = ((key.removeprefix("kind-"), kind) for key, kind in request.POST.items())
    return {
        int(row): str(kind)
        for row, kind in numbered
        if row.isdecimal() and len(row) < 10 and kind in Kind.values
    }


@for_quality
def equipment_import(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    help_text = _(
        "CSV or xlsx: each item's name or kind, manufacturer, model and serial number, "
        "and its dates of calibration if it has any."
    )
    form = FileForm(actor, help_text, **posted(request))
    context = {"form": form, "title": _("Import equipment"), "submit": _("Preview")}
    file = form.cleaned_data["file"] if form.is_valid() else None
    if file and (listed := attempt(form, lambda: read_equipment(file.name, file.read()))):
        kinds = _chosen_kinds(request, file)
        rows = preview_rows(listed.rows, kinds)
        sound = not any(row.problems for row in rows)
        counts = {
            "new": sum(row.is_new for row in rows),
            "drafts": sum(bool(row.certificate) for row in rows),
        }
        # The button names the file that was previewed, so that no other is taken unseen.
        is_confirmed = sound and request.POST.get("confirm") == file.sha256
        if is_confirmed and attempt(form, lambda: register.import_equipment(actor, file, kinds)):
            done = _("Items registered: %(new)s. Certificates drafted: %(drafts)s.")
            messages.success(request, done % counts)
            return redirect("certificates-awaited" if counts["drafts"] else "equipment-list")
        context |= {"rows": rows, "sound": sound, "remarks": listed.remarks, "counts": counts}
        context |= {"kinds": [(key, str(label)) for key, label in Kind.choices], "file": file}
    return render(request, "calibration/equipment_import.html", context)


@for_quality
def certificates_awaited(request: HttpRequest) -> HttpResponse:
    actor = actor_of(request)
    drafts = Certificate.incomplete_drafts().select_related("equipment", "file").order_by("pk")
    page = page_of(request, drafts.prefetch_related("windows"))
    shown = list(page)
    if request.method == "POST":  # the drafts that the page showed, whatever has moved up since
        keys = [key for key in request.POST.getlist("draft") if key.isdecimal() and len(key) < 19]
        shown = list(Certificate.objects.filter(pk__in=keys).order_by("pk"))
    form = CompletionForm(actor, shown, **posted(request))
    changed = attempt(form, lambda: complete_certificates(actor, form.completions()))
    if changed is not None:
        done = _(
            "Drafts saved: %(count)s. Another quality manager approves those that are complete."
        )
        messages.success(request, done % {"count": len(changed)})
        return redirect("certificates-awaited")
    return render(request, "calibration/certificates_awaited.html", {"form": form, "page": page})
