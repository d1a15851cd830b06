"""From the daily checks to a complete matrix, in Chromium, on the demo's simulated bench."""

import pytest
from playwright.sync_api import expect

from tests.reports.reading import pages_of
from tests.sarlab_site.browser import chromium


@pytest.mark.long
def test_a_two_band_phone_goes_from_plan_to_complete_matrix_and_fails(demo, tmp_path):
    with (
        demo.started("demo", "--speedup", "2000") as (_, announced),
        chromium(announced["url"]) as visitor,
    ):
        visitor.passwords = announced["passwords"]
        try_the_connections(visitor)
        visitor.log_in("engineer")
        make_the_daily_checks(visitor)
        project = open_a_project(visitor)
        steps = measure_the_plan(visitor, project)
        assert steps == ["Step 1"] * 8 + ["Step 2"] * 4
        (evidence := tmp_path / "evidence.zip").write_bytes(report(visitor))
    values = demo.json("verify_evidence", evidence)["values"]
    assert sum(value["name"] == "sar_1g" for value in values) > 12  # the bench's system check too


def state_is(visitor, text):
    expect(visitor.page.locator("h1 .tag").first).to_have_text(text)


def try_the_connections(visitor):
    visitor.log_in("quality")
    visitor.page.goto("/admin/calibration/registration/")
    visitor.follow("SAR-1")
    visitor.sees("The points fit within")
    visitor.photograph("50 registration")
    visitor.page.goto("/admin/calibration/bench/")
    visitor.follow("SAR-1")
    visitor.photograph("51 bench")
    visitor.submit(**{"instruments-0-address": "192.0.2.7"}, change_reason="Moved")
    visitor.sees("is not the VISA address")
    visitor.page.goto("/admin/calibration/bench/")
    visitor.fill(_selected_action=True, action="Test the connections")
    visitor.page.locator("button[name=index]").click()
    state_is(visitor, "Done")
    visitor.sees("GRBL 1.1h")
    visitor.photograph("52 connections")


def answer(visitor, *prompts):
    for prompt in prompts:
        expect(visitor.page.locator("#prompt")).to_have_attribute("data-prompt", prompt)
        visitor.photograph(f"53 prompt {prompt}")
        visitor.press("Continue")


def make_the_daily_checks(visitor):
    visitor.follow("Bench")
    visitor.follow("Sweep a liquid")
    visitor.fill(batch="HSL835-DEMO", temperature_c=22, reference_c=21, water_c=22)
    visitor.submit("Start", inner_mm=0.5, outer_mm=1.6)
    answer(visitor, "short", "air", "water", "reference", "short", "liquid")
    state_is(visitor, "Done")
    visitor.follow("HSL835-DEMO")
    state_is(visitor, "Passed")
    for aborted in (True, False):
        visitor.follow("Bench")
        visitor.follow("Run a system check")
        visitor.fill(batch="HSL835-DEMO", dipole="Dipole 835 #DEMO-D835")
        visitor.submit("Start", frequency_mhz=835, attenuation_db=10.1, spacing_mm=15)
        answer(visitor, "meter")
        visitor.press("Abort") if aborted else answer(visitor, "dipole")
        state_is(visitor, "Aborted" if aborted else "Done")
    visitor.photograph("54 system check")
    visitor.follow("SAR-1 · 835 MHz")
    state_is(visitor, "Passed")


def open_a_project(visitor):
    visitor.follow("Devices")
    visitor.follow("Figment X")
    visitor.follow("Open a project")
    visitor.submit(title="Figment X, on the bench")
    visitor.sees("8 of 8 left")
    return visitor.page.url


def measure_the_plan(visitor, project):
    page, steps = visitor.page, []
    while (cells := page.locator('#plan td:has(a:text-is("Enter"))')).count():
        in_step_1 = cells.filter(has_text="Step 1")
        cell = (in_step_1 if in_step_1.count() else cells).first
        steps.append(cell.locator(".tag").inner_text())
        cell.get_by_role("link", name="Start").click()
        visitor.sees("Place the device")
        if len(steps) == 1:  # the size is carried over from then on
            visitor.fill(length_mm=130, width_mm=64, above_ear_mm=10)
        visitor.fill(ambient_start_c=22.4, liquid_start_c=21.9, liquid_depth_mm=152)
        visitor.fill(cheek_angle_deg=6, battery_pct=100, unplugged=True)
        visitor.photograph(f"55 positioning {len(steps)}")
        visitor.press("Start")
        state_is(visitor, "Awaits the temperatures")
        assert page.locator("svg.live .cell").count() > 100
        visitor.photograph(f"56 scanned {len(steps)}")
        visitor.submit("Record the run", ambient_end_c=22.5, liquid_end_c=22)
        expect(page.locator("#sar-1g")).not_to_have_text("–")
        visitor.photograph(f"57 run {len(steps)}")
        page.goto(project)
        visitor.photograph(f"58 plan {len(steps)}")
    expect(page.locator("#plan h2 .tag")).to_have_text("Complete")
    assert page.locator("#plan .tag.exceeds").count() == 3
    assert page.locator("#plan .tag.complies").count() == 9
    return steps


def report(visitor):
    visitor.follow("Draft a report")
    visitor.press("Save the draft")
    visitor.sign_in_turn()
    text = "".join(pages_of(visitor.download("PDF")))
    for expected in ("Exceeds the limit", "Generic curved surface (not SAM)", "keysight-daq"):
        assert expected in text
    return visitor.download("Evidence archive")
