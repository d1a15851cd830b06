"""Making sure that the person at the keyboard is the account's: by password, and by TOTP."""

from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from django.contrib.auth import authenticate
from django.contrib.auth.password_validation import validate_password
from django.db import transaction
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop
from django_otp.plugins.otp_totp.models import TOTPDevice
from rest_framework.authtoken.models import Token

from dosimetry.findings import Finding, Refusal, refusal, refuse_if_blocked, warning
from records import _passwords, trail
from records.models import AuditEntry, Laboratory, Role, User
from records.services.approval import locked, required_reason

# A holder who is locked out of their account will have said so by then.
_RECENT = timedelta(days=7)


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
    refuse_if_blocked(signer_findings(actor))


def signer_findings(account: User) -> list[Finding]:
    """What would be said of a signature made now, or would refuse it."""
    findings = doubts_about(account)
    if findings and Laboratory.current().signers_choose_passwords:
        text = gettext_noop("Someone else set your password. Change it before you sign.")
        return [
            replace(f, template=text, blocking=True) if f.code == "identity.password_given" else f
            for f in findings
        ]
    return findings


def doubts_about(account: User, act: AuditEntry | None = None) -> list[Finding]:
    """Why someone else may have been using the account, at an entry of the trail or now."""
    earlier = trail.entries_of(account).exclude(changes="{}")
    entries = list(earlier.filter(number__lt=act.number) if act else earlier)
    since = (act.at if act else timezone.now()) - _RECENT
    return _password_doubts(account, entries, since) + _name_doubts(account, entries, since)


def _password_doubts(account: User, entries: list[AuditEntry], since: datetime) -> list[Finding]:
    changes = _passwords.settings_among(entries)
    if (given := next((e for e in changes if not _passwords.is_own(e)), None)) is None:
        return []
    if given == changes[0]:
        code = "identity.password_given"
        text = gettext_noop("%(name)s's password was set by someone else (%(by)s, %(day)s).")
    elif account.authenticator_since and account.authenticator_since < min(given.at, since):
        return []  # whoever changed it had logged in with the holder's own code
    elif changes[0].reason == _passwords.SET_IN_GIVERS_BROWSER:
        code = "identity.same_browser"
        text = gettext_noop(
            "%(name)s's password was changed in the browser in which someone else had set it "
            "(%(by)s, %(day)s)."
        )
    elif given.act == AuditEntry.Act.CHANGED and given.at >= since:
        code = "identity.password_reset"
        text = gettext_noop(
            "%(name)s's password was reset by someone else within the last week "
            "(%(by)s, %(day)s), and then changed."
        )
    else:
        return []
    named = {"name": account, "day": Laboratory.current().day_of(given.at)}
    if given.route.startswith(_passwords.LINK_ROUTE):
        return [warning(code, "", text, by=gettext("through a link"), **named)]
    # By the user name too, since an administrator can take any full name.
    giver = User.objects.filter(pk=given.actor_id).first() if given.actor_id else None
    by = f"{giver}, {given.actor_name}" if giver else gettext("on the server")
    return [warning(code, "", text, by=by, **named)]


def _name_doubts(account: User, entries: list[AuditEntry], since: datetime) -> list[Finding]:
    """An administrator needs nobody's password to take their name."""
    own = (e for e in entries if e.actor_id == account.pk and e.at >= since)
    text = gettext_noop("%(name)s renamed their own account from “%(old)s” within the last week.")
    return [
        warning("identity.renamed", "", text, name=names[1], old=names[0])
        for entry in own
        if (names := entry.changed.get("full_name"))
    ]


@transaction.atomic
def change_password(actor: User, password: str) -> User:
    """One's own, once the old one is confirmed."""
    validate_password(password, account := locked(actor))
    account.set_password(password)
    return account.write_as(account)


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
