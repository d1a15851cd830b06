from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from records.admin.base import RecordAdmin, admin_url
from records.models import Laboratory, ValidityPeriods


@admin.register(Laboratory, ValidityPeriods)
class SettingsAdmin(RecordAdmin):
    """One row, so the list is the form."""

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def get_object(self, request: HttpRequest, object_id: str, from_field: Any = None) -> Any:
        return self.model.current()

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        return redirect(admin_url(self.model()))
