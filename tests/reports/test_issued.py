"""One report, really typeset and signed, and who may have it."""

import io
from datetime import date, datetime

import pypdf
import pytest
from django.core.management import CommandError, call_command
from django.urls import URLResolver, get_resolver, reverse
from rest_framework.authtoken.models import Token

from measurements.models import Acquisition, Nonconformity, ReplacedPosition, Waiver
from measurements.services.acquisitions import start
from measurements.services.nonconformities import save_nonconformity
from measurements.services.plans import replace_position
from records.services.approval import withdraw
from reports import signing
from reports.verification import verify
from tests.bench import START, work
from tests.reports.reading import book_of, cells_of, pages_of
from tests.rigged import unwired_bench
from tests.support import png, refused

MARKUP = '=1+1 <img src="file:///etc/hostname"> {{ 7 }}'


@pytest.fixture(scope="module")
def _issued(_module_bench):
    bench = _module_bench
    bench.liquid, bench.system_check = bench.check_liquid(), bench.check_system()
    bench.add_budget({"drift": 7.5}, valid_from=date(2025, 6, 1))
    photograph = bench.file("front.png", png("blue"))
    bench.project = bench.add_project(imei="001234567890128", photographs=[photograph])
    bench.run = bench.upload(simulated=True, method="annex-c")
    bench.enter(
        0.0843, 0.05, position="right_tilt", drift_db=0.3, drift_explanation="Output logged"
    )
    work()
    replaced = ReplacedPosition(project=bench.project, position="right_tilt", reason="A hinge")
    bench.replaced = replace_position(bench.engineer, replaced)
    bench.report = bench.issue(opinion=MARKUP)
    bench.pages = pages_of(bench.report.pdf.read())
    bench.unissued = bench.draft_report()


@pytest.fixture
def issued(_issued, bench):
    return bench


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
        ("6.1.4.1", ["Right tilt A hinge"]),
        ("6.2", ["Incomplete: no statement of compliance", "836.5 Left tilt, Right cheek"]),
        ("6.3 f", ["Drift was +7.15 %", "Output logged"]),
        ("people", ["Tested by Engineer Example", "Approved by Quality Example"]),
    ],
)
def test_the_pdf_holds_every_item_of_8_2(issued, clause, texts):
    whole = " ".join(issued.pages)
    assert [text for text in texts if text not in whole] == []


def test_every_page_and_sheet_carries_the_number_and_the_simulated_mark(issued):
    for number, page in enumerate(issued.pages, 1):
        assert issued.report.number in page
        assert "SIMULATED" in page
        assert f"{number} / {len(issued.pages)}" in page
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


def test_a_preview_is_marked_as_a_draft(issued, client):
    client.force_login(issued.quality)
    preview = client.get(reverse("report-preview", args=[issued.unissued.pk])).content
    assert all("DRAFT" in page for page in pages_of(preview))


def _flipped(pdf, at):
    return pdf[:at] + bytes([pdf[at] ^ 1]) + pdf[at + 1 :]


def _with_appended_edit(pdf):
    writer = signing.IncrementalPdfFileWriter(io.BytesIO(pdf))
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
    assert not signing.is_sealed(tamper(pdf), report.signing_certificate, report.issued_at)
    with refused("verify.unknown"):
        verify(tamper(pdf))


def test_another_keys_seal_does_not_hold(issued, settings, tmp_path):
    settings.KEYS_DIR = tmp_path
    blank = pypdf.PdfWriter()
    blank.add_blank_page(100, 100)
    blank.write(stream := io.BytesIO())
    _, other_certificate = signing.sign(stream.getvalue(), "Fictional Lab")
    assert not signing.is_sealed(
        issued.report.pdf.read(), other_certificate, issued.report.issued_at
    )


def test_verify_report_exits_by_whether_the_file_is_intact(issued, tmp_path, capsys):
    (path := tmp_path / "report.pdf").write_bytes(issued.report.pdf.read())
    call_command("verify_report", path)
    assert f"{issued.report.number} is intact" in capsys.readouterr().out
    path.write_bytes(path.read_bytes() + b" ")
    with pytest.raises(CommandError, match="changed after signing"):
        call_command("verify_report", path)


@pytest.mark.parametrize(
    "route", ["report-pdf", "report-xlsx", "api-report-pdf", "api-report-xlsx"]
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


def _pages(bench):
    """Every page outside the admin and the API, with the key of a real record."""
    records = {
        "client": bench.customer,
        "file": bench.report.pdf,
        "picture": bench.project.device.photographs.get().file,
        "liquid": bench.liquid,
        "system": bench.system_check,
        "device": bench.project.device,
        "project": bench.project,
        "run": bench.run,
        "report": bench.report,
        "history": bench.run,
        "budget": bench.budget,
        "replacement": bench.replaced,
        "waiver": Waiver(
            condition=bench.run.condition, reason="None", made_by=bench.engineer
        ).save_as(bench.engineer),
        "equipment": bench.probe,
        "batch": bench.batch,
        "examination": bench.examine(
            bench.item("holder", "H1"),
            "holder-conformity",
            permittivity=3,
            loss_tangent=0.02,
            tilt_error_deg=0.5,
        ),
        "reference": bench.check_reference(bench.item("analyser", "A1")),
        "acquisition": start(
            bench.engineer, Acquisition(kind="connection", bench=unwired_bench(bench))
        ),
        "validation": bench.validation,
        "round": bench.add_round(),
        "nonconformity": save_nonconformity(bench.quality, Nonconformity(description="Fictional")),
        "status": bench.set_status("in_service", START, batch=bench.batch),
    }
    for group in get_resolver().url_patterns:
        if isinstance(group, URLResolver) and str(group.pattern) == "":
            for page in group.url_patterns:
                known = {
                    "pk": getattr(records.get(page.name.split("-")[0]), "pk", None),
                    "project_id": bench.project.pk,
                    "report_id": bench.report.pk,
                    "name": "shell",
                    "kind": "compression",
                    "method": "tem-line",
                    "label": "measurements.run",
                }
                yield (
                    page.name,
                    reverse(page.name, kwargs={k: known[k] for k in page.pattern.converters}),
                )


def test_no_page_of_the_laboratory_opens_to_a_client_or_a_stranger(issued, client):
    pages = [*_pages(issued), ("admin", "/admin/records/user/")]
    assert len(pages) > 40
    for name, url in pages:
        assert client.get(url).status_code == 302, name
    client.force_login(issued.rival_user)
    for name, url in pages:
        for response in (client.get(url, follow=True), client.post(url, follow=True)):
            assert response.status_code in ((200,) if name == "portal" else (403, 404, 405)), name
            assert issued.report.number not in response.text


@pytest.mark.parametrize("language", ["en", "ko"])
def test_every_page_opens_for_an_engineer(issued, client, language):
    client.force_login(issued.engineer)
    client.cookies["django_language"] = language
    closed = {name for name, url in _pages(issued) if client.get(url).status_code != 200}
    only_posted = {"run-assess", "report-approve", "report-issue"}
    only_posted |= {"acquisition-connections", "acquisition-abort", "acquisition-continue"}
    for_quality = {"budget-edit", "budget-totals", "budget-import", "budget-calculate"}
    for_quality |= {"equipment-import", "equipment-certificate", "audit", "nonconformity-close"}
    assert closed == only_posted | {"portal", "report-preview"} | for_quality
