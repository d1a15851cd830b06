"""A laboratory's own list of equipment, and the draft certificates that it leaves."""

from datetime import date

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.urls import reverse
from django.utils import timezone

from calibration.due import certificates_due
from calibration.equipment_files import read_equipment
from calibration.models import Certificate, Equipment
from calibration.services import equipment as register
from calibration.services.certificates import Completion, complete_certificates
from records.archive import Archive
from records.services.approval import approve
from tests.bench import START
from tests.support import refused, shared_file

HEADER = "Manufacturer,Name of Equipment,Type/Model,Serial Number,Last Cal.,Due Date\n"
LIST = HEADER + (
    'Madeup,Data Acquisition Electronics,R9,0042,"Mar. 12, 2024","Mar. 11, 2025"\n'
    "Madeup,Power Sensor,S1,777,2024-05-01,2025-04-30\n"
    "Madeup,Attenuator,A10,N/A,Note 1,\n"
    "Madeup,Attenuator,A10,N/A,CBT,CBT\n"
    "Madeup,Widget,W,9,NCR,NCR\n"
)


def imported(bench, text=LIST, kinds=None):
    return register.import_equipment(bench.quality, bench.file("a.csv", text.encode()), kinds)


def previewed(bench, text):
    return register.preview_equipment(bench.file("a.csv", text.encode()))


def drafts():
    return list(Certificate.incomplete_drafts().order_by("pk"))


def test_a_real_list_gets_in_whole_and_a_second_time_adds_nothing(bench):
    file = bench.file("equipment.csv", shared_file("phone-2026/equipment.csv").read_bytes())
    assert not any(row.is_kind_unknown for row in register.preview_equipment(file))
    items = register.import_equipment(bench.quality, file)
    assert [item.kind for item in items] == [
        *["dipole"] * 10,
        *("readout", "probe", "phantom", "thermometer", "thermometer", "holder", "base_station"),
        *("analyser", "other", "generator", "power_meter", "power_sensor", "power_sensor"),
        *("base_station", "other", "thermometer", *["other"] * 6),
    ]
    assert (str(items[15]), items[26].serial_number) == ("Phone Positioner", "087193A")
    assert (drafts()[8].calibrated_on, drafts()[8].valid_until) == (
        date(2023, 3, 9),
        date(2026, 3, 6),
    )
    assert register.import_equipment(bench.quality, file) == items
    assert len(drafts()) == 24


def test_dates_become_drafts_and_items_without_any_are_never_due(bench):
    items = imported(bench)
    assert [(item.kind, item.serial_number) for item in items] == [
        ("readout", "0042"), ("power_sensor", "777"), ("other", ""), ("other", ""), ("other", "9"),
    ]  # fmt: skip
    assert (items[4].name, items[3].notes) == ("Widget", "Calibration: CBT")
    assert [(d.equipment, d.valid_until) for d in drafts()] == [
        (items[0], date(2025, 3, 11)),
        (items[1], date(2025, 4, 30)),
    ]
    assert not {due.record.equipment for due in certificates_due(Archive(), timezone.now())} & {
        *items
    }


def test_next_years_list_adds_its_dates_and_its_new_items_only(bench):
    items = imported(bench)
    later = LIST.replace("2025", "2026").replace("Mar. 12, 2024", "Mar. 12, 2025")
    later = later.replace("Madeup,Data", "Madeup Ltd,Data").replace("0042", "42")
    later += "Madeup,Attenuator,A10,N/A,None,None\n"
    assert "unlike the record" in previewed(bench, later)[1].remarks[-1]
    again = imported(bench, later)
    assert again[:5] == items
    assert again[5] not in items
    assert [(d.equipment, d.valid_until.year) for d in drafts()[1:]] == [
        (items[1], 2025),
        (items[0], 2026),
    ]


@pytest.mark.parametrize(
    ("text", "last_day"),
    [
        (
            "장비명,제조사,모델명,제조번호,교정일,차기교정일\n다이폴,가상,D9,1,2024.05.01,2025.04.30",
            (2025, 4, 30),
        ),
        (
            "Equipment,Make,Type,S/N,Cal Date,Cal Interval\nDipole,M,D9,1,2024-05-01,Biennial",
            (2026, 5, 1),
        ),
        (
            "Type,Maker,Model,Serial No.,Cal. Date,교정주기\nDipole,M,D9,1,2024-05-01,6개월",
            (2024, 11, 1),
        ),
        ("Description,Maker,Model,Serial,Cal. Date\nDipole,M,D9,1,2024-05-01", (2025, 5, 1)),
    ],
)
def test_other_layouts_are_read(bench, text, last_day):
    (item,), (draft,) = imported(bench, text), drafts()
    assert (item.kind, item.model, item.serial_number) == ("dipole", "D9", "1")
    assert (draft.calibrated_on, draft.valid_until) == (date(2024, 5, 1), date(*last_day))


@pytest.mark.parametrize("language", ["en", "ko"])
def test_every_column_of_the_table_to_fill_in_is_read(bench, client, language):
    client.force_login(bench.quality)
    client.cookies["django_language"] = language
    blank = client.get(reverse("equipment-blank")).content.decode()
    (item,) = imported(bench, blank + "dipole,M,D9,1,Spare,Our D9,2024-05-01,2025-04-30,C-9,Madeup")
    (draft,) = drafts()
    assert (item.name, item.notes, draft.valid_until) == ("Our D9", "Spare", date(2025, 4, 30))
    assert (draft.number, draft.issuer) == ("C-9", "Madeup")


def test_a_serial_number_keeps_the_zeros_that_its_cell_shows(bench):
    content = shared_file("faults/serial-zero-padded.xlsx").read_bytes()
    assert [row.serial_number for row in read_equipment("a", content).rows] == ["000417"]
    for name, code in (("error.xlsx", "cell_error"), ("exponent.csv", "shortened_number")):
        with refused(f"table.{code}"):
            read_equipment("a", shared_file(f"faults/serial-{name}").read_bytes())


def test_a_due_date_alone_invents_no_day_of_calibration(bench):
    (item,) = imported(bench, "Equipment,Maker,Model,S/N,Cal. Due\nDipole,M,D9,1,2025-05-01")
    assert (drafts(), item.notes) == ([], "Listed as due on 2025-05-01.")


def test_what_is_not_read_is_named():
    text = LIST.replace("Due Date", "Due Date,Shelf") + HEADER + "Note 1: checked before use\n"
    listed = read_equipment("a.csv", text.encode())
    assert [row.row for row in listed.rows] == [2, 3, 4, 5, 6]
    assert [remark.split(": ")[1] for remark in listed.remarks] == ["Shelf.", "8."]


@pytest.mark.parametrize(
    "row",
    [
        "M,Dipole,D,3.50123E+14,None,None",
        "M,Dipole,D,#N/A,None,None",
        "Madeup,Power Sensor,S1,777,2024-05-01,2025-04-30",
    ],
)
def test_a_wrong_row_stops_the_list(bench, row):
    before = Equipment.objects.count()
    with pytest.raises(ValueError, match="Row 7"):
        imported(bench, LIST + row)
    assert (Equipment.objects.count(), drafts()) == (before, [])


@pytest.mark.parametrize(
    "dates", ["2024-05-01,2024-04-30", "2190-05-01,", "soon,", "2024-05-01,2024-11", "#REF!,"]
)
def test_wrong_dates_are_remarked_on_and_draft_nothing(bench, dates):
    text = f"{HEADER}M,Dipole,D,1,{dates}"
    _reason, outcome = previewed(bench, text)[0].remarks
    assert outcome == "No certificate is drafted for this row."
    assert ([item.model for item in imported(bench, text)], drafts()) == (["D"], [])


def test_the_file_is_read_before_the_transaction_opens(bench, monkeypatch):
    depths = []

    def read(*arguments):
        depths.append(len(connection.atomic_blocks))
        return read_equipment(*arguments)

    monkeypatch.setattr(register, "read_equipment", read)
    imported(bench)
    assert depths == [len(connection.atomic_blocks)]


def test_a_draft_vouches_for_nothing_until_it_is_complete_and_approved(ready):
    readout = imported(ready, LIST.replace("2025", "2026"))[0]
    ready.set_up(readout=readout, in_use_from=START)
    draft = drafts()[0]
    for lacking, given in [
        ("file", {"file": ready.file()}),
        ("number", {"number": "C-9"}),
        ("issuer", {"issuer": "Madeup"}),
    ]:
        with refused(f"certificate.no_{lacking}"):
            approve(ready.approver, draft)
        complete_certificates(ready.quality, [Completion(draft, **given)])
        assert "certificate.missing" in ready.blocked()
    approve(ready.approver, draft)
    assert "certificate.missing" not in ready.blocked()


def test_completing_is_for_drafts_and_quality_managers_and_is_all_or_nothing(bench):
    imported(bench)
    first = Completion(drafts()[0], "C-9")
    with pytest.raises(PermissionDenied):
        complete_certificates(bench.engineer, [first])
    with refused("record.state"):
        complete_certificates(bench.quality, [first, Completion(bench.certificates["probe"], "X")])
    assert drafts()[0].number == ""


def test_the_pages_take_a_list_with_a_chosen_kind_and_then_its_files(bench, client):
    client.force_login(bench.quality)

    def upload(name="a.csv", text=LIST):
        return SimpleUploadedFile(name, text.encode())

    preview = client.post(reverse("equipment-import"), {"file": upload()})
    assert "Other (not known)" in preview.text
    digest = preview.context["file"].sha256
    chosen = {"file": upload(), "previewed": digest, "confirm": digest, "kind-6": "generator"}
    page = client.post(reverse("equipment-import"), chosen, follow=True)
    assert Equipment.objects.get(name="Widget").kind == "generator"
    first, second = page.context["form"].drafts
    for url in (first.get_absolute_url(), reverse("equipment-list"), reverse("home")):
        assert reverse("certificates-awaited") in client.get(url).text
    typed = {"draft": [first.pk, second.pk], "issuer": "Madeup", f"number-{first.pk}": "C-9"}
    stray = client.post(page.request["PATH_INFO"], typed | {"files": upload("R9_43.pdf")})
    assert "R9_43.pdf” names no single draft" in stray.text
    client.post(page.request["PATH_INFO"], typed | {"files": upload("R9_SN0042.pdf")})
    assert (first.stored().file.name, first.stored().issuer) == ("R9_SN0042.pdf", "Madeup")
    assert [(draft, draft.issuer) for draft in drafts()] == [(second, "")]


def test_the_api_previews_imports_and_completes(bench, client):
    client.force_login(bench.quality)

    def post(path, **data):
        return client.post(f"/api/v1/{path}/", data, "application/json").json()

    file = bench.file("a.csv", LIST.encode()).pk
    rows = post("equipment/preview-import", file=file)["rows"]
    assert [(r["valid_until"], r["is_kind_unknown"]) for r in rows[::4]] == [
        ("2025-03-11", False),
        (None, True),
    ]
    assert post("equipment/import", file=file, kinds={"6": "holder"})[4]["kind"] == "holder"
    given = {"certificate": drafts()[0].pk, "number": "C-9", "issuer": "Madeup", "file": file}
    assert [done["number"] for done in post("certificates/complete", drafts=[given])] == ["C-9"]
    assert len(drafts()) == 1
