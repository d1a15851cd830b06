"""From a withdrawn certificate to the affected client's report, in Chromium, on the demo."""

import pytest
from playwright.sync_api import expect

from tests.reports.reading import pages_of
from tests.sarlab_site.browser import chromium


@pytest.mark.long
def test_a_withdrawn_certificate_leads_to_the_clients_report(demo):
    with demo.started("demo") as (_, announced), chromium(announced["url"]) as visitor:
        visitor.passwords = announced["passwords"]
        visitor.log_in("quality")
        look_around(visitor)
        nonconformity = withdraw_the_certificate(visitor)
        visitor.log_in("client")
        expect(visitor.page.locator(".tag.bad")).to_have_text(["Under review"] * 2)
        visitor.photograph("68 portal")
        visitor.log_in("quality")
        see_it_through(visitor, nonconformity)


def printed(visitor):
    address = visitor.page.get_by_role("link", name="PDF").get_attribute("href")
    return "".join(pages_of(visitor.page.request.get(address).body()))


def look_around(visitor):
    expect(visitor.page.locator("#readiness")).to_contain_text("system checks move by")
    expect(visitor.page.locator("#due h3")).to_have_count(3)
    visitor.photograph("60 first page")
    visitor.follow("Control charts")
    visitor.photograph("61 control charts")
    visitor.follow("Validations")
    visitor.follow("835 MHz")
    visitor.photograph("62 validation")
    assert "f: axial isotropy" in printed(visitor)
    visitor.page.goto("/comparisons/")
    visitor.follow("Fictional round 7")
    visitor.photograph("63 comparison")
    assert "Consensus value 1.010 W/kg" in printed(visitor)


def withdraw_the_certificate(visitor):
    visitor.page.goto("/admin/calibration/certificate/")
    visitor.follow("CAL-P1")
    visitor.press("Withdraw")
    visitor.submit("Withdraw", reason="The issuer recalled it")
    expect(visitor.page.locator("#clients")).to_contain_text("Imaginary Phones")
    expect(visitor.page.locator("#runs tr")).to_have_count(14)
    visitor.photograph("64 impact")
    nonconformity = visitor.page.url
    visitor.page.locator("#reports a").first.click()
    visitor.sees("The issuer recalled it")
    visitor.photograph("65 report in doubt")
    visitor.follow("Run 1")
    expect(visitor.page.locator("li li:has-text('CAL-P1.txt')")).to_contain_text("SHA-256")
    visitor.photograph("66 trace")
    return nonconformity


def see_it_through(visitor, nonconformity):
    visitor.page.goto(nonconformity)
    visitor.submit(cause="A slip at the issuer", action="The client is told")
    visitor.follow("Close")
    visitor.submit("Close", closure="Saw the letter")
    visitor.sees("withdraw or amend the reports, or state that they stand")
    visitor.submit("Close", reports_stand=True)
    expect(visitor.page.locator("h1 .tag")).to_have_text("Closed")
    visitor.page.goto("/audit/")
    visitor.press("Verify")
    visitor.sees("were intact")
    visitor.photograph("69 audit trail")
