"""The register, and what the state of its items means for readiness."""

from datetime import date

import pytest
from django.core.exceptions import PermissionDenied

from calibration.models import Equipment
from calibration.services import equipment as register
from records.services.approval import withdraw
from tests.bench import CHECKED, HOUR, SECOND, START
from tests.support import refused, shared_file

SHEET = "종류,Maker,Model,S/N\nPower meter,Fictional,P1,007\n다이폴,Fictional,D835,=1+1\n"
DCC = """<digitalCalibrationCertificate xmlns="https://ptb.de/dcc"><administrativeData>
<coreData><uniqueIdentifier>D-7</uniqueIdentifier>
<endPerformanceDate>2024-02-29</endPerformanceDate></coreData>
<items><item><identifications><identification><value>SAR-1-1</value></identification>
</identifications></item></items>
<calibrationLaboratory><contact><name><content lang="de">Erfunden</content>
<content lang="en">Fictional</content></name></contact></calibrationLaboratory>
</administrativeData></digitalCalibrationCertificate>"""


def test_a_spreadsheet_registers_its_items(bench):
    items = register.import_equipment(bench.quality, bench.file("a.csv", SHEET.encode()))
    found = [(item.kind, item.serial_number) for item in items]
    assert found == [("power_meter", "007"), ("dipole", "=1+1")]


def test_one_bad_row_stops_all_and_each_is_shown(bench):
    bad = "Toaster,Fictional,T,1\nProbe,Fictional,probe,SAR-1-1\n"
    bad += "power_meter,fictional,p1,007\nProbe,F,,2"
    file, before = bench.file("a.csv", (SHEET + bad).encode()), Equipment.objects.count()
    assert [row.number for row in register.preview_equipment(file) if row.problems] == [4, 5, 6, 7]
    with refused("equipment.row"):
        register.import_equipment(bench.quality, file)
    assert Equipment.objects.count() == before


def test_a_digital_certificate_becomes_a_draft_for_the_given_interval(bench):
    file = bench.file("a.xml", DCC.encode())
    draft = register.import_digital_certificate(bench.quality, file, bench.dipole, 12)
    assert (draft.number, draft.issuer, draft.state) == ("D-7", "Fictional", "draft")
    assert (draft.calibrated_on, draft.valid_until) == (date(2024, 2, 29), date(2025, 2, 28))


@pytest.mark.parametrize(
    ("xml", "code"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]>' + DCC, "unsafe"),
        (DCC[:-9], "unreadable"),
        ("<a/>", "other"),
        (DCC.replace("D-7", ""), "incomplete"),
        (DCC.replace("02-29", "02-30"), "date"),
        (DCC.replace("SAR-1-1", "SAR-1-10"), "other_item"),
    ],
)
def test_a_doubtful_digital_certificate_is_refused(bench, xml, code):
    with refused(f"dcc.{code}"):
        register.import_digital_certificate(
            bench.quality, bench.file("a.xml", xml.encode()), bench.dipole, 12
        )


@pytest.mark.parametrize("name", ["dcc_gp_humidity_v1.0.xml", "dcc_gp_temperature_typical_v12.xml"])
def test_real_digital_certificates_import(bench, name):
    content = shared_file(f"dcc/{name}").read_bytes()
    item, file = bench.item("thermometer", "T1"), bench.file(name, content)
    draft = register.import_digital_certificate(bench.quality, file, item, 24, other_name=True)
    assert f"<dcc:uniqueIdentifier>{draft.number}<" in content.decode()
    assert f"<dcc:endPerformanceDate>{draft.calibrated_on}<" in content.decode()
    assert draft.issuer == "Kalibrierfirma GmbH"


@pytest.mark.parametrize("subject", ["equipment", "batch"])
def test_what_is_out_of_service_for_any_part_of_a_run_blocks_it(ready, subject):
    about = {subject: ready.probe if subject == "equipment" else ready.batch}
    ready.set_status("out_of_service", START + HOUR, ready.engineer, **about)
    ready.set_status("in_service", START + 2 * HOUR, **about)
    assert ready.blocked(START, START + HOUR - SECOND) == set()
    assert ready.blocked(START, START + 3 * HOUR) == {f"{subject}.out_of_service"}
    assert ready.blocked(START + 2 * HOUR) == set()


def test_only_a_quality_manager_returns_an_item_to_service(bench):
    with pytest.raises(PermissionDenied):
        bench.set_status("in_service", START, bench.engineer, equipment=bench.probe)


def examine_positioner(bench, error_mm, at):
    inputs = {"errors_mm": [0.05, error_mm], "resolution_mm": 0.1, "reference_points": 3}
    return bench.examine(bench.positioner, "positioner-conformity", at=at, **inputs)


def test_a_failed_examination_blocks_from_then_until_one_passes(ready):
    examine_positioner(ready, 0.3, START + HOUR)
    examine_positioner(ready, 0.1, START + 2 * HOUR)
    found = [ready.blocked(START + n * HOUR) for n in range(3)]
    assert found == [set(), {"equipment.failed"}, set()]


def test_a_certificate_does_not_clear_a_failure(ready):
    examine_positioner(ready, 0.3, CHECKED - 100 * HOUR)
    ready.certify(ready.positioner, number="C-new", calibrated_on=date(2025, 6, 1))
    assert ready.blocked() == {"equipment.failed"}


def test_a_failure_is_withdrawn_only_by_someone_else(ready):
    failure = examine_positioner(ready, 0.3, CHECKED + HOUR / 2)
    with refused("record.own_failure"):
        withdraw(ready.engineer, failure, "Mistyped")
    withdraw(ready.quality, failure, "Mistyped")
    assert ready.blocked() == set()


def test_an_examination_is_of_its_own_kind_of_equipment(bench):
    with refused("examination.other_kind"):
        bench.examine(bench.probe, "holder-conformity")
