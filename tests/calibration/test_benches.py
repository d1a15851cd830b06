"""A bench's settings, its instruments, and a phantom's surface and registration."""

import struct

import numpy as np
import pytest

from calibration.models import Instrument, ReferencePoint, Registration
from calibration.surface_files import read_surface
from records.services.approval import approve, save_register_entry
from tests.bench import VALIDATED
from tests.rigged import unwired_bench
from tests.support import refused, table

# A trough: flat up to x = 10, then rising by 1 in 2.
CORNERS = [(x, y, max(x - 10, 0) / 2) for x in (-50, 10, 50) for y in (-60, 60)]
FACES = [(0, 2, 1), (1, 2, 3), (2, 4, 3), (3, 4, 5)]


def lines(*rows):
    return "\n".join(" ".join(map(str, row)) for row in rows).encode() + b"\n"


def binary_stl():
    facets = (struct.pack("<12fH", 0, 0, 0, *np.ravel([CORNERS[i] for i in f]), 0) for f in FACES)
    return bytes(80) + struct.pack("<I", len(FACES)) + b"".join(facets)


def text_stl():
    rows = [["solid trough"]]
    for face in FACES:
        rows += [["facet normal 0 0 1\nouter loop"], *(["vertex", *CORNERS[i]] for i in face)]
        rows += [["endloop\nendfacet"]]
    return lines(*rows, ["endsolid trough"])


def height_map():
    x, y = (axis.ravel() for axis in np.mgrid[-50:51:5, -60:61:5])
    return table({"X (m)": x / 1000, "y_mm": y, "높이": np.maximum(x - 10, 0) / 2})


PLY_HEADER = (
    "ply\nformat ascii 1.0\nelement vertex 6\nproperty float x\nproperty float y\n"
    "property float z\nelement face 4\nproperty list uchar int vertex_indices\nend_header"
)
FILES = {
    "trough.stl": binary_stl(),
    "TEXT.STL": text_stl(),
    "trough.obj": lines(*(["v", *c] for c in CORNERS), *(["f", *np.add(f, 1)] for f in FACES)),
    "trough.ply": lines([PLY_HEADER], *CORNERS, *([3, *face] for face in FACES)),
    "trough.csv": height_map(),
}


@pytest.mark.parametrize("name", FILES)
def test_every_format_gives_the_same_surface(name):
    surface = read_surface(name, FILES[name])
    assert surface.height([(-49, 59), (10, 0), (30.5, -7.2)]) == pytest.approx([0, 0, 10.25])


@pytest.mark.parametrize("name", ["a.stl", "a.obj", "a.ply"])
@pytest.mark.parametrize("content", [b"not a mesh", binary_stl()[:-9], b"\xff" * 300])
def test_a_damaged_mesh_is_refused(name, content):
    with refused("surface.unreadable"):
        read_surface(name, content)


def registration(bench, points, **changes):
    values = {"section": "left", "name": "Trough", "registered_at": VALIDATED}
    values |= {"touch_x_mm": -200, "touch_y_mm": -100, "touch_z_mm": -110}
    values |= {"system": bench.system, "file": bench.file("trough.stl", binary_stl())}
    names = [f"{frame}{axis}_mm" for frame in ("", "positioner_") for axis in "xyz"]
    rows = [ReferencePoint(**dict(zip(names, point, strict=True))) for point in points]
    return bench.draft(Registration(**values | changes), *rows)


POINTS = [(0, 0, 90, -200, -100, -20), (100, 0, 90, -200, 0, -20), (0, 90, 90, -290, -100, -20)]


def test_a_registration_is_approved_only_when_its_points_fix_the_frame(bench):
    approved = approve(bench.approver, registration(bench, POINTS))
    assert approved.frame.to_positioner([10, 0, 0]) == pytest.approx([-200, -90, -110])
    for points, code in (
        (POINTS[:2], "registration.points"),
        ([*POINTS[:2], (0, 90, 90, -291, -100, -20)], "registration.misfit"),
        ([(0, 0, 90, -200, -100, -19), *POINTS[1:]], "registration.touch"),
    ):
        with refused(code):
            approve(bench.approver, registration(bench, points))


@pytest.mark.parametrize(
    ("changes", "code"),
    [
        ({"flat_x_mm": 300, "flat_y_mm": 200}, "entry.surface"),
        ({"file": None, "flat_x_mm": 300}, "entry.surface"),
    ],
)
def test_a_surface_is_a_file_or_an_ellipse(bench, changes, code):
    with refused(code):
        registration(bench, POINTS, **changes)


@pytest.mark.parametrize(
    ("role", "driver", "address", "code"),
    [
        ("readout", "grbl", "GPIB0::9::INSTR", "instrument.driver"),
        ("readout", "keysight-daq", "readout.example", "entry.address"),
        ("analyser", "keysight-ena", "GPIB0::9::INSTR", "entry.equipment"),
    ],
)
def test_an_instrument_needs_a_driver_of_its_role_and_an_address(
    bench, role, driver, address, code
):
    made = Instrument(bench=unwired_bench(bench), role=role, driver=driver, address=address)
    with refused(code):
        save_register_entry(bench.quality, made)


def test_the_clear_height_lies_within_the_travel(bench):
    made = unwired_bench(bench)
    made.clear_z_mm = 1
    with refused("entry.travel"):
        save_register_entry(bench.quality, made)
