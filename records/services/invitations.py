"""Giving a client's person an account, and a link with which to choose its password."""

import logging
from smtplib import SMTPException
from typing import Any, NamedTuple

from django.conf import settings
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.db import transaction
from django.urls import reverse
from django.utils import translation
from django.utils.http import urlsafe_base64_encode
from django.utils.translation import gettext, gettext_noop

from dosimetry.findings import refusal
from records import trail
from records.mail import send
from records.models import Client, Laboratory, User
from records.models.people import LABORATORY_ROLES

log = logging.getLogger(__name__)


class _LinkTokens(PasswordResetTokenGenerator):
    """For clients only, and ended by a deactivation."""

    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        return super()._make_hash_value(user, timestamp) + user.access_salt

    def check_token(self, user: Any, token: str | None) -> bool:
        return bool(user and user.is_active and user.client_id) and super().check_token(user, token)


link_tokens = _LinkTokens()


class Invitation(NamedTuple):
    account: User
    link: str
    mailed: bool


def invite(
    actor: User, client: Client, full_name: str, email: str, language: str, site_url: str
) -> Invitation:
    """Inviting again someone who has not yet chosen a password gives a new link."""
    actor.require(*LABORATORY_ROLES)
    email = User.normalize_username(email)
    with transaction.atomic():
        trail.take_turn()
        account = User.objects.filter(username__iexact=email).first()
        if account and not (
            account.client == client and account.is_active and not account.has_usable_password()
        ):
            text = gettext_noop("%(email)s has an account already.")
            raise refusal("account.exists", "", text, email=email)
        account = account or User(username=email.lower(), client=client)
        account.full_name, account.email = full_name, email
        account.set_unusable_password()
        account.save_as(actor)
    link = _link(account, site_url)
    with translation.override(language):
        return Invitation(account, link, _mail(account, link, gettext("Your SAR test reports")))


def offer_reset(email: str, site_url: str) -> None:
    """For clients only. The laboratory's passwords sign reports, so an administrator sets those."""
    for account in User.objects.filter(email__iexact=email, is_active=True).exclude(client=None):
        _mail(account, _link(account, site_url), gettext("Choose a new password"))


def _link(account: User, site_url: str) -> str:
    key = urlsafe_base64_encode(str(account.pk).encode())
    token = link_tokens.make_token(account)
    return site_url + reverse("password-choose", args=[key, token])


def _mail(account: User, link: str, subject: str) -> bool:
    if not settings.SENDS_MAIL:
        return False
    context = {"account": account, "link": link, "laboratory": Laboratory.current()}
    try:
        send(account, subject, "records/password_link.txt", context)
    except (SMTPException, OSError):
        log.exception("The link for %s could not be sent.", account.username)
        return False
    return True
