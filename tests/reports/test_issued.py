"""One report, really typeset and signed, and who may have it."""

import io
import os
import re
import shutil
import subprocess
from datetime import datetime

import openpyxl
import pypdf
import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse
from rest_framework.authtoken.models import Token

from records.services.approval import withdraw
from reports.document import Document
from reports.seal import pades
from reports.verification import verify
from reports.workbook import render_workbook
from tests.reports.conftest import MARKUP
from tests.reports.reading import book_of, cells_of, pages_of
from tests.support import points_of, refused


@pytest.mark.parametrize(
    ("clause", "texts"),
    [
        ("a 1", ["Phone", "Fictional Phones", "GSM 850 824 849 Voice", "Photograph 1"]),
        ("a 2, 3", ["1.6 W/kg over 1 g", "Annex 1", "Decision rule"]),
        (
            "b 1, 2",
            ["Probe Fictional probe #SAR-1-1", "Positioner Fictional positioner", "2026-01-10"],
        ),
        ("b 3", ["polynomial of the fourth order", "Fictional scanner"]),
        ("c", ["Probe calibration 7.2.1.1 10.00 N", "Expanded uncertainty U 21.79 21.79"]),
        ("d 1", ["Serial number S1", "IMEI 001234567890128"]),
        ("d 2", ["2025-06-02 10:00 10:30 HSL-SAR-1 22 22 22 22 155 0.001"]),
        ("d 3", ["836.6 41.500 41.500 +0.00 0.902 0.902 +0.00"]),
        ("d 4", ["2025-01-20 10:00 dipole #SAR-1-1 835 100 15 25.0 1 0.950 9.50 9.50 +0.00"]),
        ("d 5", ["Left cheek 836.6 0.738 0.482", "Right tilt 836.6 0.0843 0.050", "7 × 7 × 7"]),
        ("e", ["Highest 1 g SAR: 0.738 W/kg", "0.738 3.36 Within the limit"]),
        ("J.7", ["Table J.3: measuring permittivity", "Repeatability J.7 2.00 N"]),
        ("plot", ["Zoom scan 7 × 7 × 7", "White: the device's outline", "hottest column"]),
        ("Article 13", ["假想 Fictional", "1 Nowhere", "2 Nowhere", "Received 2025-01-10"]),
        ("6.1.4.1", ["Right tilt A hinge"]),
        ("6.2", ["Incomplete: no statement of compliance", "836.5 Left tilt, Right cheek"]),
        ("6.3 f", ["Drift was +7.15 %", "Output logged"]),
        (
            "people",
            [
                "Tested by Engineer Example",
                "Technical manager Manager Example",
                "Head of laboratory Head Example Signed 20",
            ],
        ),
    ],
)
def test_the_pdf_holds_every_item_of_8_2(issued, clause, texts):
    whole = " ".join(issued.pages)
    assert [text for text in texts if text not in whole] == []


def test_every_page_and_sheet_carries_the_number_and_the_simulated_mark(issued):
    for number, page in enumerate(issued.pages, 1):
        assert f"{issued.report.number} · Revision 0" in page
        assert "SIMULATED" in page
        assert f"Page {number} of {len(issued.pages)}" in page
    for sheet in book_of(issued.report):
        assert "SIMULATED" in sheet["A2"].value


def test_the_workbook_has_unrounded_numbers_and_real_dates(issued):
    values = [cell.value for cell in cells_of(book_of(issued.report)["Results"])]
    assert pytest.approx(issued.run.evaluation.sar_1g, rel=1e-14) in values
    assert datetime.fromisoformat("2025-06-02 10:30") in values


def test_users_text_stays_text(issued, client):
    assert MARKUP in " ".join(issued.pages)
    cells = [cell for sheet in book_of(issued.report) for cell in cells_of(sheet)]
    assert [cell.data_type for cell in cells if cell.value == MARKUP] == ["s"]
    client.force_login(issued.engineer)
    assert "=1+1 &lt;img" in client.get(issued.report.get_absolute_url()).text


def test_contents_and_bookmarks_lead_to_their_pages(issued):
    reader = pypdf.PdfReader(io.BytesIO(issued.report.pdf.read()))
    marked = {
        m.title: reader.get_destination_page_number(m)
        for m in reader.outline
        if not isinstance(m, list)
    }
    listed = re.findall(
        r"(\d\. [A-Z][\w' ]+?)[ .]+(\d+)(?= |$)", issued.pages[1].replace(" .", ".")
    )
    assert len(listed) == 7
    for title, number in listed:
        assert title in issued.pages[int(number) - 1]
        assert marked[next(name for name in marked if name.startswith(title))] == int(number) - 1
    assert reader.xmp_metadata.pdfaid_part == "2"


@pytest.mark.long
def test_libreoffice_recalculates_the_workbook_to_the_reports_values(issued, tmp_path):
    if not (office := shutil.which("soffice")):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("LibreOffice is not installed")
    formulas, stated = book_of(issued.report), book_of(issued.report, data_only=True)
    formulas.save(tmp_path / "in.xlsx")  # without the values that SARLab stored
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    convert = ["--headless", "--convert-to", "xlsx", "--outdir", tmp_path / "out"]
    subprocess.run([office, profile, *convert, tmp_path / "in.xlsx"], check=True, timeout=240)
    again = openpyxl.load_workbook(tmp_path / "out" / "in.xlsx", data_only=True)
    live = [(s.title, c.coordinate) for s in formulas for c in cells_of(s) if c.data_type == "f"]
    assert {title for title, _at in live} == {
        "Summary",
        "Uncertainty",
        "Liquids and system checks",
        "Results",
    }
    for title, at in live:
        assert again[title][at].value == pytest.approx(stated[title][at].value, abs=1e-8), (
            title,
            at,
        )
    # Table J.3 has one row of four degrees of freedom, so k is t(4).
    assert pytest.approx(2.776, abs=5e-4) in [again[title][at].value for title, at in live]


def test_the_workbook_holds_every_point_of_the_scans(issued):
    rows = list(book_of(issued.report)["Scans"].iter_rows(values_only=True))
    points = set()
    for row in rows:
        if row[0] == "z (mm)":
            xs = [x for x in row[2:] if x is not None]
        elif isinstance(row[0], int | float):
            points |= {
                (x, row[1], round(row[0], 6), sar) for x, sar in zip(xs, row[2:], strict=False)
            }
    files = ("dipole-835-area.csv", "dipole-835-7x7x7-a.csv")
    assert points == {tuple(point) for name in files for point in points_of(name).tolist()}


@pytest.mark.long
def test_a_preview_is_marked_as_a_draft(issued, client):
    client.force_login(issued.quality)
    preview = client.get(reverse("report-preview", args=[issued.unissued.pk])).content
    assert all("DRAFT" in page for page in pages_of(preview))


def _flipped(pdf, at):
    return pdf[:at] + bytes([pdf[at] ^ 1]) + pdf[at + 1 :]


def _with_appended_edit(pdf):
    writer = pades.IncrementalPdfFileWriter(io.BytesIO(pdf))
    writer.update_root()
    writer.write(edited := io.BytesIO())
    return edited.getvalue()


@pytest.mark.parametrize(
    "tamper",
    [
        lambda pdf: _flipped(pdf, len(pdf) // 3),
        lambda pdf: pdf + b"\n% more",
        _with_appended_edit,
        lambda pdf: pdf[:-200],
        lambda pdf: b"not a PDF",
    ],
    ids=["changed byte", "appended bytes", "appended edit", "cut short", "no PDF"],
)
def test_the_seal_holds_for_the_issued_bytes_alone(issued, tamper):
    report = issued.report
    pdf = report.pdf.read()
    assert verify(pdf) == report
    assert not pades.is_sealed(tamper(pdf), report.seal_certificates, report.issued_at)
    with refused("verify.unknown"):
        verify(tamper(pdf))


def test_verify_report_exits_by_whether_the_file_is_intact(issued, tmp_path, capsys):
    (path := tmp_path / "report.pdf").write_bytes(issued.report.pdf.read())
    call_command("verify_report", path)
    assert f"{issued.report.number} is intact" in capsys.readouterr().out
    path.write_bytes(path.read_bytes() + b" ")
    with pytest.raises(CommandError, match="changed after signing"):
        call_command("verify_report", path)


@pytest.mark.parametrize(
    "route", ["report-pdf", "report-xlsx", "api-reports-pdf", "api-reports-xlsx"]
)
def test_its_client_downloads_it_and_nobody_else_outside(issued, client, route):
    url = reverse(route, args=[issued.report.pk])
    assert client.get(url).status_code in (302, 401)
    client.force_login(issued.rival_user)
    assert client.get(url).status_code == 404
    client.force_login(issued.client_user)
    file = issued.report.pdf if route.endswith("pdf") else issued.report.workbook
    assert client.get(url).getvalue() == file.read()
    assert client.get(reverse(route, args=[issued.unissued.pk])).status_code == 404
    withdraw(issued.quality, issued.report, "Wrong phone")
    assert client.get(url).status_code == 404


def test_a_token_sees_what_its_user_does(issued, client):
    def numbers(user):
        headers = {"Authorization": f"Token {Token.objects.create(user=user).key}"}
        return [
            r["number"] for r in client.get("/api/v1/reports/", headers=headers).json()["results"]
        ]

    assert numbers(issued.client_user) == [issued.report.number]
    assert numbers(issued.rival_user) == []
    assert numbers(issued.engineer) == [None, issued.report.number]
    assert "/api/v1/reports/{id}/pdf/" in client.get("/api/v1/schema/").text


def test_control_characters_and_doubts_about_signatures_show_in_the_workbook(issued):
    snapshot = issued.report.snapshot | {"opinion": "a\x07b\uffff ✔ 华"}
    document = Document(snapshot, "", [], signature_doubts=("Set by another",))
    book = openpyxl.load_workbook(io.BytesIO(render_workbook(document)))
    texts = {cell.value for sheet in book.worksheets[:2] for cell in cells_of(sheet)}
    assert {"a[U+0007]b[U+FFFF] ✔ 华", "Set by another"} <= texts
