"""Making sure, before a signature, that the person at the keyboard is the one logged in."""

from typing import NamedTuple

from django.contrib.auth import authenticate
from django.http import HttpRequest
from django.utils.translation import gettext_noop

from dosimetry.findings import refusal
from records.models import User


class Proof(NamedTuple):
    password: str


def confirm_identity(actor: User, proof: Proof) -> None:
    if authenticate(HttpRequest(), username=actor.username, password=proof.password) != actor:
        raise refusal("identity.password", "", gettext_noop("That is not your password."))
