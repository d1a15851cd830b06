"""The audit trail's page."""

from datetime import timedelta
from typing import Any

from django import forms
from django.apps import apps
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from records import trail
from records.forms import DayInput
from records.models import AuditEntry, Job, Laboratory, Record, Role, User
from records.pages import act, actor_of, open_to, page_of
from records.services import jobs
from records.tasks import VERIFY

_ANY = [("", "–")]


def _kinds() -> list[tuple[str, Any]]:
    known = (model._meta for model in apps.get_models() if issubclass(model, Record))
    named = ((meta.label_lower, capfirst(str(meta.verbose_name))) for meta in known)
    return _ANY + sorted(named, key=lambda pair: str(pair[1]))


class TrailFilter(forms.Form):
    actor = forms.ModelChoiceField(User.objects.all(), label=_("Who"), required=False)
    act = forms.ChoiceField(label=_("What"), choices=_ANY + AuditEntry.Act.choices, required=False)
    label = forms.ChoiceField(label=_("Kind of record"), choices=_kinds, required=False)
    record_id = forms.IntegerField(
        label=_("Its number"), min_value=1, max_value=2**62, required=False
    )
    day = forms.DateField(label=_("Day"), widget=DayInput(), required=False)

    def entries(self) -> Any:
        asked = {k: v for k, v in self.cleaned_data.items() if v} if self.is_valid() else {}
        if actor := asked.pop("actor", None):
            asked["actor_id"] = actor.pk
        if (day := asked.pop("day", None)) and 1990 < day.year < 2200:
            start_of = Laboratory.current().start_of
            asked |= {"at__gte": start_of(day), "at__lt": start_of(day + timedelta(days=1))}
        return AuditEntry.objects.filter(**asked)


@open_to(Role.QUALITY_MANAGER, Role.ADMINISTRATOR)
def audit_trail(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        act(request, transaction.atomic(lambda: jobs.request(actor_of(request), VERIFY, 0)))
        return redirect("audit")
    form = TrailFilter(request.GET)
    context = {
        "form": form,
        "page": page_of(request, form.entries()),
        "job": Job.latest_for(VERIFY, 0),
        "head": trail.head(),
    }
    return render(request, "records/audit.html", context)
