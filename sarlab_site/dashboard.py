"""The first page: what is ready, what waits for approval, and what to set up next."""

from typing import Any

from django.apps import apps
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibration.models import Certificate, Equipment, LiquidBatch, MeasuringSystem, SystemSetup
from measurements.models import Budget, Project, Validation
from measurements.readiness import Readiness, readiness_at
from records.admin.base import admin_url
from records.models import Approvable, State, User
from records.models.people import LABORATORY_ROLES
from records.pages import actor_of
from reports.models import Report

_FIRST_STEPS = (
    (Equipment, _("Register the probe, readout, positioner, phantom and dipoles")),
    (MeasuringSystem, _("Name the measuring system")),
    (SystemSetup, _("Record what the system consists of")),
    (Certificate, _("Record a certificate for each item")),
    (LiquidBatch, _("Record a liquid batch")),
    (Validation, _("Record the annual validation")),
    (Budget, _("Record the uncertainty budget")),
)


def home(request: HttpRequest) -> HttpResponse:
    user = actor_of(request)
    if user.client_id:
        return redirect("portal")
    user.require(*LABORATORY_ROLES)
    context = {
        "steps": _steps_left(user),
        "readiness": _readiness(),
        "drafts": _drafts() if user.is_quality_manager else [],
        "reports": Report.objects.filter(state__in=["draft", "approved"]).select_related("project"),
        "projects": Project.objects.select_related("device__client")[:8],
    }
    return render(request, "home.html", context)


def _steps_left(user: User) -> list[tuple[Any, str | None]]:
    steps: list[tuple[Any, str | None]] = []
    if User.objects.filter(is_quality_manager=True, is_active=True).count() < 2:
        text = _("Add accounts: an engineer, and a second quality manager to approve records")
        steps.append((text, "admin:records_user_add" if user.is_administrator else None))
    for model, text in _FIRST_STEPS:
        if not model.objects.exists():
            url = f"admin:{model._meta.app_label}_{model._meta.model_name}_add"
            steps.append((text, url if user.is_quality_manager else None))
    return steps


def _readiness() -> list[Readiness]:
    """Each system, at each frequency at which it has a validation."""
    now, systems = timezone.now(), MeasuringSystem.objects.in_bulk()
    validated = Validation.objects.filter(state=State.APPROVED).order_by(
        "system__code", "frequency_mhz"
    )
    pairs = validated.values_list("system", "frequency_mhz").distinct()
    return [readiness_at(systems[system], mhz, now) for system, mhz in pairs]


def _drafts() -> list[tuple[Approvable, Any, str]]:
    return [
        (draft, model._meta.verbose_name, admin_url(draft))
        for model in apps.get_models()
        if issubclass(model, Approvable)
        for draft in model.objects.filter(state=State.DRAFT).select_related("made_by")
    ]
