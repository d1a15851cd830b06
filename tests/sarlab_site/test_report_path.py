"""From a draft to its amendment, and to the client, in Chromium, on the demo."""

import re

import pytest
from playwright.sync_api import expect

from tests.bench import PASSWORD
from tests.reports.reading import pages_of
from tests.sarlab_site.browser import chromium


@pytest.mark.long
def test_from_a_draft_to_an_amendment(demo, tmp_path):
    with demo.started("demo") as (_, announced), chromium(announced["url"]) as visitor:
        visitor.passwords = announced["passwords"]
        draft_and_send_back(visitor)
        visitor.sign_in_turn()
        (first := tmp_path / "first.pdf").write_bytes(visitor.download("PDF"))
        amend(visitor)
        (tmp_path / "evidence.zip").write_bytes(visitor.download("Evidence archive"))
        second = invite_and_download(visitor)
        check_in_public(visitor, first)
    assert "Replaces DEMO-2" in second[0]
    assert all("-0003 · Revision 1" in page for page in second)
    assert demo.json("verify_report", first)["state"] == "superseded"
    assert demo.json("verify_evidence", tmp_path / "evidence.zip")["revision"] == 1


def draft_and_send_back(visitor):
    visitor.log_in("engineer")
    visitor.follow("Daydream 1, head SAR")
    visitor.follow("Draft a report")
    visitor.press("Save the draft")
    visitor.sees("The tester's opinion is empty")
    visitor.submit("Sign", password="not mine")
    visitor.sees("That is not your password.")
    visitor.submit("Sign", password=visitor.passwords["engineer"])
    visitor.log_in("manager")
    expect(visitor.page.locator("#waiting")).to_contain_text("For you")
    visitor.follow("Report draft")
    visitor.photograph("70 signing")
    visitor.follow("Send back")
    visitor.submit("Send back", reason="Give your opinion")
    visitor.log_in("engineer")
    visitor.follow("Report draft")
    visitor.sees("It went back to draft: Give your opinion")
    visitor.follow("Update the draft")
    visitor.submit("Save the draft", opinion="Snoud.")


def amend(visitor):
    address = visitor.page.url
    visitor.log_in("engineer")
    visitor.page.goto(address)
    visitor.follow("Amend")
    visitor.submit("Save the draft", amendment_reason="A slip in the opinion", opinion="Sound.")
    visitor.sign_in_turn()
    visitor.photograph("71 amendment")


def invite_and_download(visitor):
    visitor.follow("Clients")
    visitor.follow("People and invitations")
    visitor.submit("Invite", email="kim@example.org", full_name="Kim Example")
    visitor.photograph("72 invitation")
    link = visitor.page.inner_text("#link")
    visitor.page.context.clear_cookies()
    visitor.page.goto(link)
    visitor.submit(new_password1=PASSWORD, new_password2=PASSWORD)
    visitor.log_in("kim@example.org")
    visitor.sees("12 of 12 test conditions")
    visitor.photograph("73 portal")
    with visitor.page.expect_download() as started:
        visitor.page.locator("tr:has-text('-R1')").get_by_role("link", name="PDF").click()
    return pages_of(started.value.path().read_bytes())


def check_in_public(visitor, copy):
    visitor.page.context.clear_cookies()
    visitor.page.goto(re.search(r"Check it at (\S+)", pages_of(copy.read_bytes())[1])[1])
    expect(visitor.page.locator("#standing strong")).to_have_text("Superseded")
    visitor.submit("Check my copy", file=copy)
    visitor.sees("byte for byte")
    visitor.photograph("74 public page")
