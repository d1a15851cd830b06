"""An uploaded area scan against what is known of the device."""

import io

import numpy as np
from django.urls import reverse

from measurements.models import Evaluation
from measurements.models.runs import Status
from measurements.services.evaluation import request_evaluation
from tests.bench import HOUR, START, work
from tests.support import codes, points_of


def area_file(bench, keep):
    points, stream = points_of("dipole-835-area.csv"), io.BytesIO()
    kept = points[keep(points[:, 0], points[:, 1])]
    np.savetxt(stream, kept, delimiter=",", header="x_mm,y_mm,z_mm,sar_w_kg", comments="")
    return bench.file("area.csv", stream.getvalue())


def test_the_outline_of_another_run_shows_that_an_area_is_short(ready):
    first = ready.upload(outline_mm=[-70, 80, -35, 35])
    short = area_file(ready, lambda x, y: abs(x + 9) < 65)
    zooms = ["dipole-835-7x7x7-b.csv"]
    run = ready.upload(short, zooms, position="left_tilt", started_at=START + HOUR)
    work()
    assert (first.findings, run.status) == ([], Status.NONCONFORMING)
    (finding,) = run.findings
    assert (finding.code, finding.values["other"]) == ("area.short_of_device", str(first.pk))

    inputs = Evaluation(reason="Explained", area_explanation="The mouth end is past the chin")
    request_evaluation(ready.engineer, run, inputs)
    work()
    (finding,) = run.findings
    assert not finding.blocking
    assert "past the chin" in finding.message


def test_a_clipped_area_scan_is_evaluated_and_drawn_without_what_it_lacks(ready, client):
    run = ready.upload(area_file(ready, lambda x, y: abs(y + 4) <= 111 - x))
    work()
    assert (codes(run.findings), codes(run.findings, False)) == (set(), {"area.clipped"})
    client.force_login(ready.engineer)
    drawn = client.get(reverse("run-map", args=[run.pk])).content.decode()
    assert (drawn.count('class="unread"'), drawn.count("h1.4v")) == (6, 15 * 7 - 12)
