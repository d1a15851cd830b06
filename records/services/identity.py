"""Making sure that the person at the keyboard is the account's: by password, and by TOTP."""

from typing import Any, NamedTuple

from django.contrib.auth import authenticate
from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext_noop
from django_otp.plugins.otp_totp.models import TOTPDevice
from rest_framework.authtoken.models import Token

from dosimetry.findings import Refusal, refusal
from records.models import Laboratory, Role, User
from records.services.approval import locked, required_reason


class Proof(NamedTuple):
    password: str
    code: str = ""


def locked_out() -> Refusal:
    text = gettext_noop("There were too many wrong passwords for this account. Wait 15 minutes.")
    return refusal("identity.locked", "", text)


def confirm_password(actor: User, password: str) -> None:
    """Failures count towards the same lock as those at log-in."""
    request: Any = HttpRequest()
    if authenticate(request, username=actor.username, password=password) != actor:
        if getattr(request, "axes_locked_out", False):
            raise locked_out()
        raise refusal("identity.password", "", gettext_noop("That is not your password."))


def confirm_code(actor: User, code: str, *, confirmed: bool = True) -> TOTPDevice:
    """A code counts once, and each wrong one doubles the wait for the next."""
    with transaction.atomic():
        device = (
            TOTPDevice.objects.select_for_update().filter(user=actor, confirmed=confirmed).first()
        )
        if device and device.verify_token(code.replace(" ", "")):
            return device
    text = gettext_noop("The code is wrong, or was used already. Wait for the next one.")
    raise refusal("identity.code", "", text)


def confirm_identity(actor: User, proof: Proof) -> None:
    """Before a signature. Not in a transaction that a refusal would undo."""
    if actor.authenticator_since is None and Laboratory.current().signers_use_totp:
        text = gettext_noop("Signers must use an authenticator app. Set one up under your account.")
        raise refusal("identity.no_authenticator", "", text)
    confirm_password(actor, proof.password)
    if actor.authenticator_since:
        confirm_code(actor, proof.code)


def pending_authenticator(actor: User) -> TOTPDevice:
    if actor.authenticator_since:
        text = gettext_noop("You have an authenticator. An administrator can remove it.")
        raise refusal("identity.has_authenticator", "", text)
    waiting = TOTPDevice.objects.filter(user=actor, confirmed=False).first()
    return waiting or TOTPDevice.objects.create(user=actor, confirmed=False, name="SARLab")


def confirm_authenticator(actor: User, proof: Proof) -> User:
    pending_authenticator(actor)
    confirm_password(actor, proof.password)
    device = confirm_code(actor, proof.code, confirmed=False)
    with transaction.atomic():
        account, device.confirmed = locked(actor), True
        device.save(update_fields=["confirmed"])
        account.authenticator_since = timezone.now()
        return account.write_as(actor)


@transaction.atomic
def remove_authenticator(actor: User | None, account: User, reason: str) -> User:
    """Without an actor, it is the server's operator."""
    if actor:
        actor.require(Role.ADMINISTRATOR)
    account = locked(account)
    TOTPDevice.objects.filter(user=account).delete()
    account.authenticator_since = None
    return account.write_as(actor, required_reason(reason))


@transaction.atomic
def renew_token(actor: User) -> str:
    revoke_token(actor)
    return str(Token.objects.create(user=actor).key)


def revoke_token(actor: User) -> None:
    Token.objects.filter(user=actor).delete()
