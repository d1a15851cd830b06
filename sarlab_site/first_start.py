"""The page that creates an empty laboratory's first administrator."""

from django.contrib.auth import login
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import BaseUserCreationForm
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.translation import gettext as _

from records.forms import PageForm, attempt
from records.models import Laboratory, User
from records.pages import posted
from records.services.approval import save_register_entry
from records.services.people import create_first_administrator, has_administrator


class LaboratoryForm(PageForm):
    class Meta(PageForm.Meta):
        model = Laboratory
        fields = ["name", "address", "time_zone"]


class AdministratorForm(BaseUserCreationForm):
    class Meta:
        model = User
        fields = ["username", "full_name"]


def _token() -> str:
    """Known only to whoever can read the console or the data folder."""
    return salted_hmac("sarlab.first-start", "", algorithm="sha256").hexdigest()[:32]


def setup_path() -> str:
    return reverse("first-start", args=[_token()])


@login_not_required
def first_start(request: HttpRequest, token: str) -> HttpResponse:
    if has_administrator() or not constant_time_compare(token, _token()):
        raise Http404
    laboratory = LaboratoryForm(instance=Laboratory.current(), **posted(request))
    account = AdministratorForm(**posted(request))

    @transaction.atomic
    def create() -> User:
        given = account.cleaned_data
        user = create_first_administrator(given["username"], given["full_name"], given["password1"])
        laboratory.instance.signers_choose_passwords = True
        save_register_entry(user, laboratory.instance)
        return user

    if laboratory.is_valid() and (administrator := attempt(account, create)):
        login(request, administrator, "django.contrib.auth.backends.ModelBackend")
        return redirect("home")
    parts = [(_("Laboratory"), laboratory), (_("First administrator"), account)]
    return render(request, "first_start.html", {"parts": parts})
