"""The first page: what is ready, what waits for approval, and what to set up next."""

from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from calibration.models import Certificate, Equipment, LiquidBatch, MeasuringSystem, SystemSetup
from measurements.models import Budget, Project, Validation
from records.models import Role, User
from records.models.people import LABORATORY_ROLES
from records.pages import actor_of
from sarlab_site.calendar import calendar_path
from sarlab_site.outlook import Outlook, waiting_for

_FIRST_STEPS = (
    (Equipment, _("Register the probe, readout, positioner, phantom and dipoles")),
    (MeasuringSystem, _("Name the measuring system")),
    (SystemSetup, _("Record what the system consists of")),
    (Certificate, _("Record a certificate for each item")),
    (LiquidBatch, _("Record a liquid batch")),
    (Budget, _("Record the uncertainty budgets, of a handset and of the validation")),
    (Validation, _("Record the annual validation")),
)


def home(request: HttpRequest) -> HttpResponse:
    user = actor_of(request)
    if user.client_id:
        return redirect("portal")
    user.require(*LABORATORY_ROLES)
    context = {
        "steps": _steps_left(user),
        "outlook": Outlook(timezone.now()),
        "waiting": waiting_for(user),
        "calendar": calendar_path(user),
        "projects": Project.objects.select_related("device__client")[:8],
    }
    return render(request, "home.html", context)


def _steps_left(user: User) -> list[tuple[Any, str | None]]:
    steps: list[tuple[Any, str | None]] = []
    if User.objects.filter(is_quality_manager=True, is_active=True).count() < 2:
        text = _("Add accounts: an engineer, and a second quality manager to approve records")
        steps.append((text, "admin:records_user_add" if user.is_administrator else None))
    signers = (Role.TECHNICAL_MANAGER, Role.LABORATORY_HEAD)
    if not all(User.objects.filter(is_active=True, **{role.value: True}) for role in signers):
        text = _("Name a technical manager and a head of laboratory, who sign reports")
        steps.append((text, "admin:records_user_changelist" if user.is_administrator else None))
    for model, text in _FIRST_STEPS:
        if not model.objects.exists():
            url = f"admin:{model._meta.app_label}_{model._meta.model_name}_add"
            steps.append((text, url if user.is_quality_manager else None))
    if user.is_quality_manager and Certificate.incomplete_drafts().exists():
        steps.append((_("Give the draft certificates their files"), "certificates-awaited"))
    return steps
