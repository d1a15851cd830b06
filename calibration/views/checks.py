from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from calibration.dielectric_sources import SOURCES, TYPED
from calibration.forms import ComputedCheckForm, LiquidCheckForm, ReadingFormSet, ReferenceCheckForm
from calibration.models import LiquidCheck, ReferenceCheck
from calibration.services.liquids import (
    compute_liquid_check,
    record_liquid_check,
    record_reference_check,
)
from records.forms import attempt
from records.pages import (
    actor_of,
    for_engineers,
    for_laboratory,
    page_of,
    posted,
    withdrawal_page,
)


@for_laboratory
def liquid_check_list(request: HttpRequest) -> HttpResponse:
    checks = LiquidCheck.objects.select_related("batch", "made_by").prefetch_related("readings")
    return render(request, "calibration/liquid_checks.html", {"page": page_of(request, checks)})


@for_engineers
def liquid_check_new(request: HttpRequest) -> HttpResponse:
    form = LiquidCheckForm(initial={"measured_at": timezone.now()}, **posted(request))
    readings = ReadingFormSet(prefix="readings", **posted(request))

    def record() -> LiquidCheck:
        entered = [row.instance.dielectric for row in readings if row.has_changed()]
        return record_liquid_check(actor_of(request), form.instance, entered)

    if readings.is_valid() and (check := attempt(form, record)):
        return redirect(check)
    context = {"form": form, "readings": readings, "method": TYPED, "sources": SOURCES}
    return render(request, "calibration/liquid_check_form.html", context)


@for_laboratory
def liquid_check(request: HttpRequest, pk: int) -> HttpResponse:
    check = get_object_or_404(LiquidCheck.objects.prefetch_related("readings"), pk=pk)
    return render(request, "calibration/liquid_check.html", {"check": check})


@for_laboratory
def liquid_check_withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    return withdrawal_page(request, get_object_or_404(LiquidCheck, pk=pk))


def _from_source(
    request: HttpRequest, form_class: Any, method: str, record: Any, title: str
) -> HttpResponse:
    if method not in SOURCES:
        raise Http404
    actor, check = (
        actor_of(request),
        form_class.Meta.model(method=method, measured_at=timezone.now()),
    )
    form = form_class(actor, instance=check, **posted(request))

    def save() -> Any:
        check.inputs = {name: form.cleaned_data[name] for name in check.source.fields}
        return record(actor, check, form.files_by_role())

    if attempt(form, save):
        return redirect(check)
    context = {"form": form, "title": title, "method": method, "sources": SOURCES}
    return render(request, "calibration/source_form.html", context)


@for_engineers
def liquid_check_compute(request: HttpRequest, method: str) -> HttpResponse:
    if method == TYPED:
        return redirect("liquid-check-new")
    return _from_source(
        request, ComputedCheckForm, method, compute_liquid_check, _("Record a liquid check")
    )


@for_engineers
def reference_check_new(request: HttpRequest, method: str = "contact-probe") -> HttpResponse:
    return _from_source(
        request, ReferenceCheckForm, method, record_reference_check, _("Measure a reference liquid")
    )


@for_laboratory
def reference_check_list(request: HttpRequest) -> HttpResponse:
    page = page_of(request, ReferenceCheck.objects.select_related("analyser", "made_by"))
    return render(request, "calibration/reference_checks.html", {"page": page})


@for_laboratory
def reference_check(request: HttpRequest, pk: int) -> HttpResponse:
    check = get_object_or_404(ReferenceCheck, pk=pk)
    return render(request, "calibration/reference_check.html", {"check": check})


@for_laboratory
def reference_check_withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    return withdrawal_page(request, get_object_or_404(ReferenceCheck, pk=pk))
