"""Shells of other shapes than the demo's."""

from dataclasses import replace

import numpy as np
import pytest
from django.utils import timezone

from calibration.models import ReferencePoint, Registration
from instruments.scanner import Scanner
from instruments.simulator import fields
from instruments.simulator.fields import Spot
from instruments.simulator.phantoms import PHANTOMS
from tests.bench import HOUR
from tests.support import codes, refused, table


def register(lab, section, points):
    phantom = PHANTOMS[section]
    file = lab.file("shell.csv", table(dict(zip("xyz", points.T.tolist(), strict=True))))
    registration = Registration(
        system=lab.system, section=section, registered_at=timezone.now() - HOUR, name="A", file=file
    )
    for axis, value in zip("xyz", phantom.touch().tolist(), strict=True):
        setattr(registration, f"touch_{axis}_mm", value)
    names = [f"{frame}{axis}_mm" for frame in ("", "positioner_") for axis in "xyz"]
    marks = np.hstack(phantom.reference_points()).tolist()
    lab.approved(registration, *(ReferencePoint(**dict(zip(names, m, strict=True))) for m in marks))


def test_a_head_position_does_not_start_in_a_flat_shell(lab):
    points = PHANTOMS["left"].height_map()
    points[:, 2] = 6  # the height at which the simulated shell is touched
    register(lab, "left", points)
    with refused("phantom.flat"):
        lab.begin_handset()


def begun_in_a_narrowing_shell(lab, *spots):
    """The rectangle that fits it ends at y = 102 mm."""
    points = PHANTOMS["left"].height_map()
    half_width_mm = 75 - (points[:, 1] - 60).clip(min=0) * 50 / 115
    register(lab, "left", points[abs(points[:, 0]) <= half_width_mm])
    acquisition = lab.begin_handset(length_mm=160, width_mm=76, above_ear_mm=8)
    lab.world.scene = replace(lab.world.scene, spots=spots)
    return acquisition


def measured_in_a_narrowing_shell(lab, *spots):
    return lab.finish(lab.done(begun_in_a_narrowing_shell(lab, *spots)))


@pytest.mark.parametrize(
    "spots",
    [
        [Spot(5, 20, 2), Spot(0, 135, 3.6, 16)],
        [Spot(5, 20, 2), Spot(0, 148, 3.6, 12)],
        [Spot(0, 104, 3)],
        [Spot(0, 135, 3)],
    ],
)
@pytest.mark.long
def test_a_peak_beyond_the_rectangle_is_found_zoomed_and_drawn(lab, client, spots):
    run = measured_in_a_narrowing_shell(lab, *spots)
    true_w_kg = fields.true_sar(fields.handset(spots, 836.6), PHANTOMS["left"], 1, spots)
    assert run.evaluation.sar_1g == pytest.approx(true_w_kg, rel=0.03)
    assert run.status == "exceeds"
    assert codes(run.findings, blocking=False) - {"drift.moved"} == {"area.trimmed"}
    client.force_login(lab.engineer)
    assert "Squares: single readings" in client.get(run.get_absolute_url()).text


def test_a_source_that_is_silent_beyond_the_rectangle_ends_the_scan(lab, monkeypatch):
    acquisition = begun_in_a_narrowing_shell(lab, Spot(5, 20, 2), Spot(0, 135, 3.6, 16))
    read, sounding = Scanner.read, lab.world.scene

    def read_with_a_pause(scanner, stage, point):
        is_silent = stage == "area" and point.y_mm > 103
        lab.world.scene = replace(sounding, spots=[Spot(0, 0, 0)]) if is_silent else sounding
        return read(scanner, stage, point)

    monkeypatch.setattr(Scanner, "read", read_with_a_pause)
    assert codes(lab.done(acquisition).findings) == {"signal.interrupted"}


def test_a_peak_where_no_zoom_scan_fits_makes_the_run_nonconforming(lab):
    run = measured_in_a_narrowing_shell(lab, Spot(5, 20, 2), Spot(30, 147, 3.6, 12))
    assert codes(run.findings) == {"area.peak_out_of_reach", "area.rising_at_border"}


def test_the_clear_height_must_pass_over_every_sections_wall(lab):
    points = PHANTOMS["right"].height_map().copy()
    points[points[:, 0] >= 70, 2] = -70  # 230 mm above the ear, and higher than the marks
    register(lab, "right", points)
    with refused("motion.clear_height"):
        lab.begin_handset("left_cheek")
