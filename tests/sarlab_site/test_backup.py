"""Backups, as commands of their own processes."""

import json
import zipfile
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.installation import Installation
from tests.support import ROOT

# Format 1 as released. It is never made again: later releases must restore this very file.
FORMAT_1 = ROOT / "tests" / "data" / "backup-format-1.zip"
WRITE = """
from records.models import Client, User
from records.services.files import store_file
admin = User.objects.get(username="admin")
for n in range({count}):
    print(Client(name=f"New {{n}}", address="Nowhere").save_as(admin).pk)
    store_file(admin, "new.txt", str(n).encode())
"""


def tables_of(path):
    with zipfile.ZipFile(path) as archive:
        names = (name for name in archive.namelist() if name.startswith("tables/"))
        return {name: list(map(json.loads, archive.read(name).splitlines())) for name in names}


@pytest.mark.long
@pytest.mark.each_database
def test_format_1_restores_whole_and_verifies_on_this_kind_of_database(installation, tmp_path):
    """It was made on SQLite, so on PostgreSQL this is also the move from one to the other."""
    assert installation.run("migrate").returncode == 0
    restored = installation.json("restore", FORMAT_1)
    assert (restored["intact"], restored["reports"]) == (True, 2)
    assert installation.json("readiness", "SAR-1", "--mhz", 835, "--at", "2025-06-02T10:00")[
        "ready"
    ]
    assert "not empty" in installation.run("restore", FORMAT_1).stderr

    installation.json("backup", again := tmp_path / "again.zip")
    then, now = tables_of(FORMAT_1), tables_of(again)
    for name, (columns, *rows) in then.items():
        kept = [dict(zip(now[name][0], row, strict=True)) for row in now[name][1:]]
        assert [[row[c] for c in columns] for row in kept[: len(rows)]] == rows, name
    assert again.stat().st_mode & 0o077 == 0

    installation.environment["SARLAB_SIGNING_KEY"] = str(tmp_path / "unmounted.p12")
    assert "unmounted.p12" in installation.run("backup", tmp_path / "keyless.zip").stderr
    assert not (tmp_path / "keyless.zip").exists()
    del installation.environment["SARLAB_SIGNING_KEY"]

    whole, installation.environment["SARLAB_FILES_DIR"] = again.read_bytes(), str(tmp_path / "gone")
    assert installation.run("backup", again).returncode == 1
    assert (again.read_bytes(), (tmp_path / "again.zip.incomplete").exists()) == (whole, True)


@pytest.mark.long
@pytest.mark.each_database
def test_a_backup_among_writes_is_of_one_moment(demo, tmp_path):
    with ThreadPoolExecutor() as pool:
        writer, number = pool.submit(demo.run, "shell", "-c", WRITE.format(count=300)), 0
        while not writer.done():
            demo.json("backup", tmp_path / f"{(number := number + 1)}.zip")
    assert writer.result().returncode == 0, writer.result().stderr
    clients = {
        path: len(tables_of(path)["tables/records.client.jsonl"]) for path in tmp_path.glob("*.zip")
    }
    among_writes = min(clients, key=lambda path: abs(clients[path] - 150))
    assert Installation(tmp_path / "copy").json("restore", among_writes)["intact"]


@pytest.mark.long
def test_what_cannot_be_restored_harms_nothing(installation, tmp_path):
    def refusal(name="", change=None):
        with (
            zipfile.ZipFile(FORMAT_1) as good,
            zipfile.ZipFile(bad := tmp_path / "bad.zip", "w") as copy,
        ):
            for entry in good.namelist():
                copy.writestr(
                    entry, change(good.read(entry)) if entry == name else good.read(entry)
                )
        done = installation.run("restore", bad)
        assert (done.returncode, "Traceback" in done.stderr) == (1, False)
        return done.stderr

    def sql(statement):
        code = f"from django.db import connection; connection.cursor().execute('{statement}')"
        assert installation.run("shell", "-c", code).returncode == 0

    assert "later release" in refusal(
        "manifest.json", lambda m: m.replace(b'"format": 1', b'"format": 99')
    )
    sql("CREATE TABLE shop_order (id integer)")
    assert "shop_order" in refusal()
    sql("DROP TABLE shop_order")
    assert "damaged" in refusal("tables/records.client.jsonl", lambda rows: rows[:-20])
    (keys := installation.data / "keys").mkdir(exist_ok=True)
    (keys / "audit-key").write_text("an earlier one")
    assert installation.json("restore", FORMAT_1)["intact"]
    assert [old.read_text() for old in keys.glob("audit-key.*")] == ["an earlier one"]
