"""Throttling by account, TOTP, tokens, and the policy that pages carry."""

import re
from base64 import b32decode
from datetime import timedelta

import pytest
import time_machine
from django.test import Client
from django.utils import timezone
from django_otp.oath import totp

from records.models import Laboratory
from records.services.identity import Proof, confirm_identity, remove_authenticator
from tests.api import Api, problems
from tests.bench import PASSWORD
from tests.support import refused


def log_in(username, password=PASSWORD, **more):
    sent = {"username": username, "password": password, **more}
    return Client().post("/accounts/login/", sent).status_code


def test_five_wrong_passwords_lock_that_account_alone_for_a_quarter_of_an_hour(bench):
    assert [log_in("engineer", "guess") for _try in range(5)] == [200] * 4 + [429]
    assert (log_in("engineer"), log_in("quality")) == (429, 302)
    with refused("identity.locked"):
        confirm_identity(bench.engineer, Proof(PASSWORD))
    with time_machine.travel(timezone.now() + timedelta(minutes=16)):
        assert log_in("engineer") == 302


def test_wrong_passwords_at_signing_count_too_even_with_an_idempotency_key(ready, client):
    ready.enter()
    report, api = ready.draft_report(), Api(client, ready.engineer)
    sent = {"capacity": "tester", "digest": report.digest, "password": "guess"}
    for _try in range(5):
        answer = api.post(f"reports/{report.pk}/sign/", 409, {"Idempotency-Key": "k"}, **sent)
    assert (problems(answer), log_in("engineer")) == ({"identity.locked"}, 429)


def test_signers_can_be_required_to_give_a_code_which_counts_once(bench, client):
    laboratory = Laboratory.current()
    laboratory.signers_use_totp = True
    laboratory.save_as(bench.quality)
    with refused("identity.no_authenticator"):
        confirm_identity(bench.head, Proof(PASSWORD))
    client.force_login(bench.head)
    key = b32decode(
        re.search(r'id="secret"[^>]*>(\w+)', client.get("/accounts/authenticator/").text)[1]
    )
    with time_machine.travel(timezone.now(), tick=False) as clock:

        def next_code():
            clock.shift(60)
            return f"{totp(key):06d}"

        client.post("/accounts/authenticator/", {"password": PASSWORD, "code": next_code()})
        head = bench.head.stored()
        assert client.get("/accounts/authenticator/").status_code == 409
        assert (log_in("head"), log_in("head", code=next_code())) == (200, 302)
        confirm_identity(head, Proof(PASSWORD, code := next_code()))
        for wrong in (code, ""):
            with refused("identity.code"):
                confirm_identity(head, Proof(PASSWORD, wrong))
    remove_authenticator(bench.admin, head, "Lost")
    assert log_in("head") == 302


def test_a_token_is_shown_once_and_ends_when_it_is_revoked(bench, client):
    client.force_login(bench.engineer)
    token = re.search(
        r'id="token"[^>]*>(\w+)', client.post("/accounts/me/", {"token": "renew"}).text
    )[1]
    assert token not in client.get("/accounts/me/").text
    headers = {"Authorization": f"Token {token}"}
    assert Client().get("/api/v1/me/", headers=headers).json()["username"] == "engineer"
    client.post("/accounts/me/", {"token": "revoke"})
    assert Client().get("/api/v1/me/", headers=headers).status_code == 401


@pytest.mark.parametrize("path", ["/", "/admin/", "/api/v1/docs/", "/absent/"])
def test_pages_run_only_our_own_scripts(bench, client, path):
    client.force_login(bench.quality)
    policy = client.get(path)["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "script-src" not in policy
