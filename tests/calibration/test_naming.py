import pytest

from calibration.models import Equipment
from calibration.naming import find_equipment, kind_named

ITEMS = [
    Equipment(pk=pk, kind=kind, manufacturer="Fictional", model=model, serial_number=serial)
    for pk, (kind, model, serial) in enumerate(
        [
            ("dipole", "D750V3", "2001"),
            ("dipole", "D835V2", "4x077"),
            ("dipole", "D1900V2", "55"),
            ("dipole", "D2450V2", "55"),
            ("dipole", "D2450V2", "750"),
            ("probe", "EX3DV4", "SN 9001"),
            ("readout", "DAE4", "0311"),
            ("holder", "Clamp", ""),
        ]
    )
]


@pytest.mark.parametrize(
    ("text", "kind", "place"),
    [
        ("D750V3 - 2001", "dipole", 0),
        ("Dipole 750 MHz D750V3; Serial: 2001", "dipole", 0),
        ("2001", "dipole", 0),
        ("D835V2-SN:4X077", "dipole", 1),
        ("D835V2", "dipole", 1),
        ("D2450V2 #55", "dipole", 3),
        ("EX3DV4 - SN9001", "probe", 5),
        ("９００１", "probe", 5),
        ("DAE4 Sn311", "readout", 6),
        ("DAE4SN0311", "readout", 6),
        ("55", "dipole", None),
        ("D2450V2", "dipole", None),
        ("D835V2 - 2001", "dipole", None),
        ("D750V3 - 20011", "dipole", None),
        ("D750V3 - 2002", "dipole", None),
        ("2001/2002", "dipole", None),
        ("DAE3 Sn311", "readout", None),
        ("2001", "probe", None),
        ("", "holder", None),
        ("N/A", "holder", None),
    ],
)
def test_a_cell_finds_only_the_one_item_that_it_names(text, kind, place):
    assert find_equipment(text, kind, ITEMS) is (None if place is None else ITEMS[place])


def test_without_items_the_register_is_searched(bench):
    assert find_equipment("SAR-1-1", "probe") == bench.probe
    assert find_equipment("SAR-1-10", "probe") is None


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("probe", "E-Field Probe|SAR Probe|Isotropic E-field Probe|전기장 프로브|프로브"),
        ("readout", "DAE|DAE4|Dasy Data Acquisition Electronics|데이터 수집 장치"),
        ("dipole", "835MHz System Validation Kit|2450 MHz SAR Dipole|다이폴 안테나"),
        ("holder", "Phone Positioner|Device Holder|Mounting Device|거치대"),
        ("positioner", "Robot|Positioner|6축 로봇|프로브 위치 제어기"),
        ("phantom", "SAM Twin Phantom|Twin-SAM|SAM 팬텀"),
        ("flat_phantom", "ELI Phantom|Triple Flat Phantom|ELI4"),
        ("analyser", "ENA Series Network Analyzer|네트워크 분석기"),
        ("generator", "Vector Signal Generator|신호발생기"),
        ("power_sensor", "USB Power Sensor|파워센서"),
        ("base_station", "Wideband Radio Communication Tester|Base Station Simulator"),
        ("thermometer", "Temperature Probe|Thermo-Hygrometer|온습도계"),
        (
            "other",
            "Dielectric Probe Kit|Robot Controller|Spectrum Analyzer|H-Field Probe|유전율 프로브",
        ),
        (None, "Toaster|Current Probe|Sample"),
    ],
)
def test_kinds_are_known_by_their_usual_names(kind, names):
    assert {name: kind_named(name) for name in names.split("|")} == dict.fromkeys(
        names.split("|"), kind
    )


def test_a_well_known_model_outweighs_a_vague_name():
    assert (kind_named("Probe", "DAK-3.5"), kind_named("", "EX3DV4")) == ("other", "probe")
