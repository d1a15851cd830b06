from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone

from calibration.forms import LiquidCheckForm, ReadingFormSet
from calibration.models import LiquidCheck
from calibration.services import record_liquid_check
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
    context = {"form": form, "readings": readings}
    return render(request, "calibration/liquid_check_form.html", context)


@for_laboratory
def liquid_check(request: HttpRequest, pk: int) -> HttpResponse:
    check = get_object_or_404(LiquidCheck.objects.prefetch_related("readings"), pk=pk)
    return render(request, "calibration/liquid_check.html", {"check": check})


@for_laboratory
def liquid_check_withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    return withdrawal_page(request, get_object_or_404(LiquidCheck, pk=pk))
