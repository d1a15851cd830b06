"""Inviting a client's people, and their choice of a password."""

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views as auth
from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from records.forms import attempt
from records.models import Client
from records.pages import actor_of, for_laboratory, posted, site_url
from records.services import invitations


class AddressForm(forms.Form):
    email = forms.EmailField(label=_("E-mail address"), max_length=150)


class InvitationForm(AddressForm):
    full_name = forms.CharField(label=_("Full name"), max_length=150)
    language = forms.ChoiceField(label=_("Language"), choices=settings.LANGUAGES)


@for_laboratory
def client_invite(request: HttpRequest, pk: int) -> HttpResponse:
    actor, client = actor_of(request), get_object_or_404(Client, pk=pk)
    form = InvitationForm(initial={"language": request.LANGUAGE_CODE}, **posted(request))
    invitation = attempt(
        form,
        lambda: invitations.invite(actor, client, site_url=site_url(request), **form.cleaned_data),
    )
    if invitation and invitation.mailed:
        messages.success(request, _("The invitation is sent."))
        return redirect(request.path)
    context = {"form": form, "client": client, "invitation": invitation, "submit": _("Invite")}
    return render(request, "records/invitation.html", context)


@login_not_required
def password_forgotten(request: HttpRequest) -> HttpResponse:
    form = AddressForm(**posted(request))
    if not settings.SENDS_MAIL:
        messages.info(request, _("Ask the laboratory's administrator to set a new password."))
        return redirect("login")
    if form.is_valid():
        invitations.offer_reset(form.cleaned_data["email"], site_url(request))
        messages.info(request, _("If a client's account has that address, a link is on its way."))
        return redirect("login")
    context = {
        "form": form,
        "title": _("Choose a new password"),
        "lead": _("For clients. The laboratory's own staff ask their administrator."),
        "submit": _("Send me a link"),
    }
    return render(request, "form.html", context)


password_choose = auth.PasswordResetConfirmView.as_view(
    template_name="records/password_choose.html",
    post_reset_login=True,
    post_reset_login_backend="django.contrib.auth.backends.ModelBackend",
    success_url=reverse_lazy("home"),
)
