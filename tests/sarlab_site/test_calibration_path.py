"""A probe's calibration and a liquid's check from raw readings, in Chromium, on the demo."""

import re
from datetime import timedelta
from zoneinfo import ZoneInfo

import pytest
from django.utils import timezone
from playwright.sync_api import expect

from sarlab_site.demo import known_probe
from tests import known_liquids
from tests.reports.reading import pages_of
from tests.sarlab_site.browser import chromium
from tests.support import table


@pytest.mark.long
def test_calibrations_and_liquid_checks_change_readiness(demo, tmp_path):
    def written(name, content):
        (tmp_path / name).write_bytes(content)
        return tmp_path / name

    with demo.started("demo") as (_, announced), chromium(announced["url"]) as visitor:
        visitor.passwords = announced["passwords"]
        import_equipment(visitor, written)
        check_the_liquid(visitor, written)
        calibrate_the_probe(visitor, written)


def readiness(visitor, state, reason="", mhz=835):
    visitor.follow("Readiness")
    visitor.submit("Check", mhz=mhz)
    expect(visitor.page.locator("h2 .tag")).to_have_text(state)
    visitor.sees(reason)


def import_equipment(visitor, written):
    sheet = "kind,manufacturer,model,serial_number\n{},Fictional,T1,0042\nHolder,Fictional,H1,7\n"
    visitor.log_in("quality")
    visitor.follow("Equipment")
    visitor.follow("Import equipment")
    visitor.submit("Preview", file=written("a.csv", sheet.format("Toaster").encode()))
    visitor.sees("Nothing is imported until every row is right")
    visitor.photograph("40 import")
    visitor.submit("Preview", file=written("a.csv", sheet.format("Thermometer").encode()))
    visitor.press("Import all of these")
    visitor.sees("T1 #0042")
    visitor.photograph("41 register")


def check_the_liquid(visitor, written):
    def measure(permittivity, **values):
        files = known_liquids.contact_probe_files(permittivity)
        visitor.fill(**{role: written(f"{role}.s1p", text) for role, text in files.items()})
        visitor.fill(analyser="Analyser N2 #DEMO-N1", inner_mm=0.5, outer_mm=1.6, water_c=20)
        visitor.photograph("42 contact probe")
        visitor.submit(**values)
        visitor.sees("Passed")

    visitor.log_in("engineer")
    readiness(visitor, "Ready")
    visitor.page.goto("/liquid-checks/")
    visitor.follow("Record a liquid check")
    visitor.follow("Contact probe")
    measure(known_liquids.head(), batch="HSL835-DEMO", temperature_c=22)
    visitor.photograph("43 liquid check")
    readiness(visitor, "Not ready", "No reference liquid was measured")
    visitor.follow("Measure a reference liquid")
    before = timezone.now().astimezone(ZoneInfo("Asia/Seoul")) - timedelta(hours=1)
    when = {"measured_at": f"{before:%Y-%m-%dT%H:%M}", "temperature_c": 20}
    measure(known_liquids.methanol(), liquid="Methanol", **when)
    visitor.photograph("44 reference")
    readiness(visitor, "Ready")


def calibrate_the_probe(visitor, written):
    def examine(kind, readings, inputs, verdict="Passed"):
        visitor.page.goto(probe)
        visitor.page.locator(f'a[href$="/examine/{kind}/"]').click()
        visitor.fill(file=written(f"{kind}.csv", table(readings)), **inputs)
        visitor.photograph(f"45 {kind} form")
        visitor.press("Save")
        expect(visitor.page.locator("h1 .tag")).to_have_text(verdict)
        visitor.photograph(f"46 {kind}")

    visitor.follow("Equipment")
    visitor.follow("Probe E3")
    probe = visitor.page.url
    examine("isotropy-axial", known_probe.isotropy(ripple=0.2), known_probe.AT_900, "Failed")
    readiness(visitor, "Not ready", "failed its examination")
    for kind, (readings, inputs) in known_probe.STEPS.items():
        examine(kind, readings(), inputs)
    readiness(visitor, "Ready")
    visitor.page.goto(probe)
    visitor.follow("Draft an in-house certificate")
    visitor.sees("so SAR would read lower")  # these readings are twice its last certificate's
    volts = " ".join(map(str, known_probe.HEATED["voltages_uv"]))
    examine("temperature-rise", known_probe.heating(), known_probe.HEATED | {"voltages_uv": volts})
    examine("waveguide", known_probe.waveguide(), known_probe.GUIDE)
    visitor.page.goto(probe)
    visitor.follow("Draft an in-house certificate")
    visitor.submit(number="IN-1", tip_diameter_mm=6.8, sensor_offset_mm=2.7)
    visitor.sees("The certificate is drafted")
    visitor.photograph("47 probe")
    visitor.log_in("approver")
    visitor.follow("IN-1")
    visitor.photograph("48 approval")
    visitor.approve()
    visitor.sees("is approved")
    visitor.page.goto(probe)
    factor = re.search(r"850 950 (\S+)", pages_of(visitor.download("IN-1.pdf"))[0])[1]
    assert float(factor) == pytest.approx(known_probe.CONVERSION, rel=0.005)
    readiness(visitor, "Not ready", "is calibrated for 850–950 MHz, not for 835 MHz")
