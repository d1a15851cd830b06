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


def test_a_backup_among_writes_is_of_one_moment(installation, tmp_path):
    installation.json("restore", FORMAT_1)
    with ThreadPoolExecutor() as pool:
        writer, number = pool.submit(installation.run, "shell", "-c", WRITE.format(count=600)), 0
        while not writer.done():
            installation.json("backup", tmp_path / f"{(number := number + 1)}.zip")
    assert writer.result().returncode == 0, writer.result().stderr
    clients = {
        path: len(tables_of(path)["tables/records.client.jsonl"]) for path in tmp_path.glob("*.zip")
    }
    among_writes = min(clients, key=lambda path: abs(clients[path] - 300))
    assert Installation(tmp_path / "copy").json("restore", among_writes)["intact"]


@pytest.mark.parametrize(
    ("name", "change", "said"),
    [
        (
            "manifest.json",
            lambda data: data.replace(b'"format": 1', b'"format": 99'),
            "later release",
        ),
        ("tables/records.client.jsonl", lambda data: data[:-20], "damaged"),
    ],
    ids=["later", "damaged"],
)
def test_what_cannot_be_restored_leaves_the_laboratory_empty(
    installation, tmp_path, name, change, said
):
    with (
        zipfile.ZipFile(FORMAT_1) as good,
        zipfile.ZipFile(bad := tmp_path / "bad.zip", "w") as copy,
    ):
        for entry in good.namelist():
            copy.writestr(entry, change(good.read(entry)) if entry == name else good.read(entry))
    done = installation.run("restore", bad)
    assert (done.returncode, said in done.stderr, "Traceback" in done.stderr) == (1, True, False)
    assert installation.json("restore", FORMAT_1)["intact"]
