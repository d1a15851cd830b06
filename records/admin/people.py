from typing import Any

from django.contrib import admin
from django.contrib.auth.admin import UserAdmin
from django.contrib.auth.forms import BaseUserCreationForm
from django.http import HttpRequest, HttpResponse
from django.utils.translation import gettext_lazy as _

from records.admin.base import RecordAdmin
from records.forms import ReasonForm
from records.models import Client, Role, User
from records.models.people import LABORATORY_ROLES
from records.pages import actor_of
from records.services import identity
from records.services.people import save_account, save_client

_ROLES: Any = (_("Roles"), {"fields": [*(role.value for role in LABORATORY_ROLES), "client"]})


@admin.register(User)
class AccountAdmin(RecordAdmin, UserAdmin):
    roles = (Role.ADMINISTRATOR,)
    add_form = BaseUserCreationForm
    fieldsets = [
        (None, {"fields": ["username", "password", "full_name", "email", "is_active"]}),
        _ROLES,
    ]
    add_fieldsets = [
        (None, {"fields": ["username", "full_name", "email", "password1", "password2"]}),
        _ROLES,
    ]
    list_display = [
        "username",
        "full_name",
        *_ROLES[1]["fields"],
        "is_active",
        "authenticator_since",
    ]
    list_filter = ["is_active"]
    list_select_related = ["client"]
    search_fields = ["username", "full_name"]
    filter_horizontal = ()
    actions = ["remove_authenticator"]

    @admin.action(description=_("Remove the authenticator"))
    def remove_authenticator(self, request: HttpRequest, accounts: Any) -> HttpResponse | None:
        lead = _("The account then logs in by its password alone, and can set up another.")
        return self._ask(request, accounts, ReasonForm, identity.remove_authenticator, lead)

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        save_account(actor_of(request), obj)


@admin.register(Client)
class ClientAdmin(RecordAdmin):
    roles = (Role.ADMINISTRATOR, Role.QUALITY_MANAGER)
    list_display = ["name", "address", "contact"]
    search_fields = ["name"]

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        save_client(actor_of(request), obj)
