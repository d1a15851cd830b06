"""From a probe's raw readings to its signed certificate."""

from datetime import timedelta

import pytest
from django.core.exceptions import PermissionDenied

from calibration.models import Certificate
from dosimetry.budget_templates import TEMPLATES
from measurements.models import Budget, BudgetRow
from records.services.approval import approve, withdraw
from reports.certificates.services import draft_certificate
from sarlab_site.demo import known_probe as known
from tests.bench import CHECKED, HOUR, seoul
from tests.reports.reading import pages_of
from tests.support import refused

EXAMINED = seoul("2025-05-20 10:00")


def add_budget(bench, kind):
    """Every row is 2 %, normal."""
    rows = [BudgetRow(item=key, tolerance_pct=2, distribution="N") for key in TEMPLATES[kind].rows]
    return bench.approved(Budget(kind=kind, valid_from=bench.calibrated), *rows)


@pytest.fixture(scope="module")
def _examined(_module_bench):
    bench = _module_bench
    bench.steps = {
        kind: bench.examine(bench.probe, kind, readings(), EXAMINED, **inputs)
        for kind, (readings, inputs) in known.STEPS.items()
    }
    add_budget(bench, "b2")


@pytest.fixture
def examined(_examined, bench):
    return bench


def draft(bench, language="en"):
    certificate = Certificate(equipment=bench.probe, number="IN/1", language=language)
    return draft_certificate(bench.engineer, certificate, 6.8, 2.7, 50)


def test_the_certificate_carries_the_probes_constants_and_its_budget(examined):
    certificate = approve(examined.approver, draft(examined))
    constants, window = certificate.constants.get(), certificate.window_at(950)
    assert constants.compression_points_mv == pytest.approx(known.COMPRESSION_MV, rel=0.015)
    assert constants.sensitivities_uv == pytest.approx(known.SENSITIVITY_UV, rel=0.005)
    assert window.conversion_factor == pytest.approx(known.CONVERSION, rel=0.005)
    assert constants.highest_w_kg == pytest.approx(10**2.2, rel=0.01)  # the pulsed wave's
    pdf = certificate.file.read()
    text = " ".join(pages_of(pdf))
    expanded = 2 * 2 * len(TEMPLATES["b2"].rows) ** 0.5
    for expected in ("IN/1", "Approver Example", "850", "Table B.2", f"{expanded:.2f}"):
        assert expected in text
    assert b"/ByteRange" in pdf
    assert "DRAFT" not in text
    assert "probe.frequency" in examined.blocked(mhz=835)
    assert "probe.frequency" not in examined.blocked(mhz=900)
    with refused("examination.in_certificate"):
        withdraw(examined.quality, examined.steps["compression"], "Mistaken")


@pytest.mark.long
def test_a_second_method_adds_a_window_and_needs_its_own_budget(examined):
    heated = known.HEATED | {"frequency_mhz": 835, "conductivity_s_m": 0.9}
    examined.examine(examined.probe, "temperature-rise", known.heating(), EXAMINED, **heated)
    with refused("budget.missing"):
        draft(examined)
    add_budget(examined, "b1")
    certificate = draft(examined, "ko")
    assert certificate.window_at(800).conversion_factor == pytest.approx(
        6.4 * 0.9 / 0.97, rel=0.015
    )
    assert "변환 인자" in " ".join(pages_of(certificate.file.read()))


def test_a_probe_that_fails_a_step_is_not_certified_and_not_ready(examined):
    readings = known.isotropy(ripple=0.15)
    examined.examine(examined.probe, "isotropy-axial", readings, CHECKED, **known.AT_900)
    with refused("calibration.step_failed"):
        draft(examined)
    assert "equipment.failed" in examined.blocked()


@pytest.mark.parametrize(("later", "code"), [(HOUR, "step_stale"), (timedelta(32), "step_missing")])
def test_the_steps_are_one_calibration(examined, later, code):
    examined.examine(examined.probe, "compression", known.compression(), EXAMINED + later)
    with refused(f"calibration.{code}"):
        draft(examined)


def test_an_older_failure_that_still_stands_stops_the_certificate(examined):
    readings, long_ago = known.isotropy(ripple=0.15), EXAMINED - timedelta(40)
    examined.examine(examined.probe, "isotropy-axial", readings, long_ago, frequency_mhz=2450)
    with refused("equipment.failed"):
        draft(examined)


def test_the_tip_is_the_one_whose_boundary_effect_was_measured(examined):
    with refused("calibration.tip"):
        draft_certificate(examined.engineer, Certificate(equipment=examined.probe), 2.5, 1, 50)


def test_a_step_needs_those_it_builds_on(examined):
    with refused("examination.needs"):
        examined.examine(
            examined.item("probe", "P2"),
            "air-sensitivity",
            known.air(),
            field_v_m=100,
            misalignment_deg=0,
        )


@pytest.mark.long
def test_approval_is_of_what_was_drafted_and_by_someone_else(examined):
    drafted = draft(examined)
    with pytest.raises(PermissionDenied):
        approve(examined.engineer, drafted)
    examined.examine(examined.probe, "response-time", known.pulse(), CHECKED)
    with refused("calibration.stale"):
        approve(examined.approver, drafted)


def test_whoever_measured_does_not_approve(examined):
    examined.examine(examined.probe, "response-time", known.pulse(), actor=examined.approver)
    with refused("record.self_approval"):
        approve(examined.approver, draft(examined))
