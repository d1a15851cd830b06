"""The audit trail: what it notes, and what `verify_audit` notices."""

import copy
import json
import re

import pytest
from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.core.management import CommandError, call_command
from django.db import connection
from django.urls import reverse
from rest_framework.authtoken.models import Token

from measurements.models import SystemCheck
from records import trail
from records.admin.base import admin_url
from records.models import AuditEntry, Client
from records.models.files import storage_path
from records.services.people import save_account
from records.trail_check import verify_trail
from tests.bench import work
from tests.reports.reading import pages_of
from tests.support import codes

pytestmark = pytest.mark.long


@pytest.fixture(scope="module")
def _reported(_module_bench):
    bench = _module_bench
    bench.liquid, _check = bench.check_liquid(), bench.check_system()
    bench.run = bench.upload()
    work()
    bench.report = bench.issue()
    return bench


@pytest.fixture
def lab(_reported, db):
    return copy.deepcopy(_reported)


def behind_its_back(*statements):
    with connection.cursor() as cursor:
        for statement in statements:
            cursor.execute(statement)


def test_an_untouched_laboratory_verifies(lab, capsys):
    call_command("verify_audit", "--json", "--head", lab.report.trail_head)
    assert json.loads(capsys.readouterr().out) == {
        "intact": True,
        "head": str(trail.head()),
        "findings": [],
    }


@pytest.mark.parametrize(
    ("statement", "code", "said"),
    [
        (
            "UPDATE records_auditentry SET reason = 'x' WHERE number = 9",
            "entry_changed",
            "Entry 9 ",
        ),
        (
            "UPDATE records_auditentry SET actor_name = 'x' WHERE number = 9",
            "entry_changed",
            "Entry 9 ",
        ),
        (
            "UPDATE records_auditentry SET changes = '[' WHERE number = 9",
            "entry_changed",
            "Entry 9 ",
        ),
        ("DELETE FROM records_auditentry WHERE number IN (9, 10)", "entry_removed", "9 to 10"),
        ("DELETE FROM records_auditentry WHERE number > 30", "cut_back", "SAR-"),
        ("DELETE FROM records_auditentry", "cut_back", "SAR-"),
        ("UPDATE measurements_evaluation SET sar_1g = sar_1g * 0.9999", "record_changed", "sar_1g"),
        (
            "UPDATE calibration_certificate SET valid_until = '2030-01-01'",
            "record_changed",
            "valid_until",
        ),
        ("UPDATE measurements_budgetrow SET tolerance_pct = 1", "record_changed", "budgetrow"),
        ("UPDATE reports_report SET snapshot = '{}'", "record_changed", "snapshot"),
        ("UPDATE records_user SET password = 'x'", "record_changed", "password"),
        ("DELETE FROM calibration_liquidreading", "record_removed", "liquidreading"),
        (
            "INSERT INTO records_client (name, address, contact) VALUES ('a', 'b', '')",
            "record_added",
            "client",
        ),
    ],
)
def test_what_is_done_in_the_database_is_noticed(lab, capsys, statement, code, said):
    behind_its_back(statement)
    with pytest.raises(CommandError, match="not intact"):
        call_command("verify_audit", "--json")
    findings = json.loads(capsys.readouterr().out)["findings"]
    assert any(f["code"] == f"audit.{code}" and said in f["message"] for f in findings)


def test_what_cannot_even_be_read_is_named_and_the_trails_page_still_opens(lab, client):
    behind_its_back("UPDATE measurements_assessment SET findings = '[{}]'")
    last = f"number = {trail.head().number}"
    behind_its_back(f"UPDATE records_auditentry SET changes = 'x', label = 'x' WHERE {last}")
    assert {"audit.record_changed", "audit.entry_changed"} <= codes(verify_trail())
    client.force_login(lab.quality)
    assert client.get("/audit/").status_code == 200


@pytest.mark.skipif(connection.vendor != "sqlite", reason="only SQLite takes any text as a time")
@pytest.mark.parametrize(
    "change", ["withdrawn_at = ''", "measured_at = '2025-06-01 15:00:00-09:00'"]
)
def test_a_time_that_python_reads_as_before_but_queries_do_not_is_noticed(lab, change):
    before = trail.values_of(SystemCheck.objects.get())
    behind_its_back(f"UPDATE measurements_systemcheck SET {change}")
    assert trail.values_of(SystemCheck.objects.get()) == before
    assert codes(verify_trail()) == {"audit.record_changed"}


def test_a_long_value_cannot_be_replaced_by_its_own_hash(lab):
    hashed = trail.values_of(lab.report.stored())["snapshot"]
    behind_its_back(f"UPDATE reports_report SET snapshot = '{json.dumps(hashed)}'")
    assert codes(verify_trail()) == {"audit.record_changed"}


def test_a_later_change_through_sarlab_does_not_launder_one_made_outside(lab):
    behind_its_back("UPDATE records_client SET address = 'Elsewhere'")
    for client in Client.objects.all():
        client.address = "2 Nowhere"
        client.save_as(lab.admin)
    assert codes(verify_trail()) == {"audit.record_changed"}


def test_an_entry_cannot_be_sealed_again_without_the_key(lab, monkeypatch):
    with monkeypatch.context() as forger:
        forger.setattr(trail, "_key", lambda: b"a guess")
        trail.note_access(lab.run, AuditEntry.Act.VIEWED, lab.admin)
    assert codes(verify_trail()) == {"audit.entry_changed"}


def test_a_changed_stored_file_is_noticed(lab):
    file = lab.file("own.txt", b"only this test's")
    default_storage.save(storage_path(file.sha256), ContentFile(b"only this test'S"))
    assert codes(verify_trail()) == {"file.damaged"}


def test_a_report_carries_the_head_by_which_its_reader_can_show_a_cut(lab):
    assert lab.report.trail_head in "".join(pages_of(lab.report.pdf.read())[1].split())
    trail.note_access(lab.report, AuditEntry.Act.VIEWED, lab.admin)
    last = trail.head()
    behind_its_back(f"DELETE FROM records_auditentry WHERE number = {last.number}")
    assert verify_trail() == []
    assert (
        codes(verify_trail([str(last)])) == codes(verify_trail(["nonsense"])) == {"audit.cut_back"}
    )


def test_the_trail_only_grows(lab):
    entries = AuditEntry.objects.all()
    for forbidden in (entries.delete, entries.first().delete, lambda: entries.update(reason="")):
        with pytest.raises(TypeError):
            forbidden()


def test_a_task_is_noted_with_who_asked_for_it(lab):
    entry = trail.entries_of(lab.run.evaluations.get()).get()
    assert (entry.actor_name, entry.route.partition(": ")[2]) == ("engineer", "evaluate_run")
    assert entry.changed["sar_1g"] == [None, lab.run.evaluations.get().sar_1g]


def test_a_password_is_noted_as_changed_and_never_kept(lab):
    lab.engineer.set_password("another-one-for-tests")
    save_account(lab.admin, lab.engineer)
    changes = trail.entries_of(lab.engineer).first().changes
    assert "password" in changes
    assert lab.engineer.password[-16:] not in changes


def test_each_viewing_and_download_of_a_report_or_raw_data_is_noted(lab, client):
    scan, before = lab.run.files.first().file, trail.head().number
    token = {"Authorization": f"Token {Token.objects.create(user=lab.client_user).key}"}
    for route in ("api-reports-detail", "api-reports-pdf"):
        client.get(reverse(route, args=[lab.report.pk]), headers=token)
    client.force_login(lab.engineer)
    for page in (lab.report, lab.report, scan, lab.run):
        client.get(page.get_absolute_url())
    client.get(lab.run.get_absolute_url(), headers={"HX-Request": "true"})
    noted = AuditEntry.objects.filter(number__gt=before).reverse()
    assert list(noted.values_list("actor_name", "act", "label")) == [
        ("client", "viewed", "reports.report"),
        ("client", "downloaded", "reports.report"),
        *[("engineer", "viewed", "reports.report")] * 2,
        ("engineer", "downloaded", "records.storedfile"),
        ("engineer", "viewed", "measurements.run"),
    ]


@pytest.mark.parametrize("route", ["admin", "page"])
def test_a_change_needs_its_reason_and_a_stale_form_cannot_overwrite_it(lab, client, route):
    url = admin_url(lab.rival) if route == "admin" else reverse("client-edit", args=[lab.rival.pk])
    client.force_login(lab.quality)
    seen = re.search(r'name="seen_entry" value="(\d+)"', client.get(url).text)[1]

    def post(address, reason):
        sent = {"name": lab.rival.name, "address": address, "seen_entry": seen}
        return client.post(url, sent | {"change_reason": reason})

    assert "Give the reason" in post("First", " ").text
    assert post("First", "They moved").status_code == 302
    entry = trail.entries_of(lab.rival).first()
    assert (entry.actor_name, entry.reason) == ("quality", "They moved")
    assert entry.changed == {"address": ["2 Nowhere", "First"]}
    again = post("Second", "From an old tab").text
    assert all(
        text in again for text in ("after you opened this page", "Second", f'value="{seen}"')
    )
    assert lab.rival.stored().address == "First"


def test_the_page_filters_and_verifies(lab, client):
    client.force_login(lab.quality)
    shown = client.get(
        "/audit/", {"label": "reports.report", "actor": lab.engineer.pk, "act": "created"}
    )
    assert [entry.record_id for entry in shown.context["page"]] == [lab.report.pk]
    assert client.get("/audit/", {"day": "9999-12-31", "record_id": "x"}).status_code == 200
    for expected in ("were intact", "was changed outside SARLab"):
        client.post("/audit/")
        work()
        assert expected in client.get("/audit/").text
        behind_its_back("UPDATE measurements_run SET drift_db = 0")
