"""Invitations, the portal, e-mails to clients, and the public page."""

import re
from datetime import timedelta

import pytest
import time_machine
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from records.models import User
from records.services.approval import withdraw
from records.services.invitations import invite
from records.services.people import save_account
from reports.services.notices import send_notices
from tests.support import refused

NEW = {"new_password1": "a new long password", "new_password2": "a new long password"}


def link_in(text):
    return re.search(r"http://testserver(/accounts/choose/[\w/-]+)", text)[1]


def choose_a_password(link):
    visitor = Client()
    page = visitor.get(link, follow=True)
    page = visitor.post(page.request["PATH_INFO"], NEW, follow=True)
    if page.resolver_match.url_name != "login":
        return page
    login = {"username": "kim@example.org", "password": NEW["new_password1"]}
    return visitor.post(page.request["PATH_INFO"], login, follow=True)


def test_an_invited_person_chooses_a_password_once_and_later_resets_it(bench, mail, client):
    client.force_login(bench.engineer)
    sent = {"email": "Kim@example.org", "full_name": "Kim", "language": "ko"}
    client.post(reverse("client-invite", args=[bench.customer.pk]), sent)
    (message,) = mail.taken
    assert message["To"] == "Kim@example.org"
    link = link_in(message.get_content())
    with time_machine.travel(timezone.now() + timedelta(days=4)):
        assert "older than three days" in choose_a_password(link).text
    assert choose_a_password(link).resolver_match.url_name == "portal"
    assert "used already" in choose_a_password(link).text
    with refused("account.exists"):
        invite(bench.engineer, bench.customer, "Someone else", "kim@example.org", "en", "")

    answers = [
        Client().post(reverse("password-forgotten"), {"email": address}, follow=True).text
        for address in ("kim@example.org", "nobody@example.org", bench.approver.email)
    ]
    assert all("a link is on its way" in answer for answer in answers)
    assert len(mail.taken) == 2
    assert (
        choose_a_password(link_in(mail.taken[1].get_content())).resolver_match.url_name == "portal"
    )


def test_without_mail_the_link_is_shown_and_stays_with_its_client(bench, client):
    client.force_login(bench.engineer)
    sent = {"email": "kim@example.org", "full_name": "Kim", "language": "en"}
    page = client.post(reverse("client-invite", args=[bench.customer.pk]), sent)
    with refused("account.exists"):
        invite(bench.engineer, bench.rival, "Kim", "kim@example.org", "en", "")
    choose_a_password(link_in(page.text))
    assert User.objects.get(client=bench.customer, email=sent["email"]).has_usable_password()


def test_the_portal_shows_progress_but_no_result_or_draft(quick, client):
    report = quick.sign(quick.draft_report(), 2)
    client.force_login(quick.client_user)
    page = client.get("/portal/").text
    assert "1 of 6 test conditions" in page
    assert "0.7" not in page
    assert "draft" not in page.lower()
    report = quick.issue(quick.draft_report())
    assert ">New<" in client.get("/portal/").text
    client.get(reverse("report-pdf", args=[report.pk]))
    assert ">New<" not in client.get("/portal/").text


@pytest.mark.long
def test_a_client_is_told_once_of_each_event_even_if_mail_was_down(quick, mail):
    for account in (quick.client_user, quick.rival_user):
        account.email = f"{account.username}@example.org"
        save_account(quick.admin, account)
    first, mail.answer = quick.issue(), "451 Later"
    send_notices()
    mail.answer = "250 OK"
    second = quick.issue(quick.draft_amendment(first, "A <slip>"))
    withdraw(quick.quality, second, "Wrong phone")
    withdraw(quick.quality, quick.draft_report(), "Never issued")
    for minutes in (2, 5, 5000):
        with time_machine.travel(timezone.now() + timedelta(minutes=minutes)):
            send_notices()
    assert [(message["To"], message["Subject"]) for message in mail.taken] == [
        ("client@example.org", f"SAR test report {report} is {news}")
        for report, news in ((first, "issued"), (second, "issued"), (second, "withdrawn"))
    ]
    assert f"It replaces {first}: A <slip>" in mail.taken[1].get_content()


def test_the_public_page_gives_the_state_and_checks_a_copy(quick, client):
    def page(report, copy=None):
        url = reverse("report-public", args=[report.public_token])
        return (
            client.post(url, {"file": SimpleUploadedFile("a.pdf", copy)})
            if copy
            else client.get(url)
        ).text

    first = quick.issue()
    assert len(first.public_token) >= 24
    assert "<strong>Valid</strong>" in page(first)
    assert "byte for byte" in page(first, first.pdf.read())
    assert "is not this report" in page(first, first.pdf.read() + b" ")
    amendment = quick.draft_amendment(first)
    assert "<strong>Valid</strong>" in page(first)
    second = quick.issue(amendment)
    assert "<strong>Superseded</strong>" in page(first)
    assert second.public_token not in page(first)
    assert "is another revision" in page(second, first.pdf.read())
    withdraw(quick.quality, second, "Confidential cause")
    assert "<strong>Withdrawn</strong>" in page(second)
    assert f"{second}, is withdrawn" in page(first)
    assert "Confidential" not in page(second)
