import hashlib
import io
import json
import zipfile

import pytest
from django.core.management import CommandError, call_command
from django.urls import reverse

from reports.evidence.archive import evidence_archive
from reports.evidence.recomputation import recomputed
from reports.evidence.verification import verify_evidence
from reports.snapshot.data import stored
from tests.support import SCANS, codes, refused


def entries_of(archive):
    with zipfile.ZipFile(io.BytesIO(archive)) as opened:
        return {name: opened.read(name) for name in opened.namelist()}


def repacked(entries, with_new_hashes):
    if with_new_hashes:
        manifest = json.loads(entries.pop("manifest.json"))
        manifest["sha256"] = {
            name: hashlib.sha256(data).hexdigest() for name, data in entries.items()
        }
        entries["manifest.json"] = json.dumps(manifest)
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        for name, data in entries.items():
            archive.writestr(name, data)
    return stream


def test_the_archive_holds_everything_and_its_values_are_computed_again(
    issued, client, tmp_path, capsys
):
    client.force_login(issued.quality)
    archive = client.get(reverse("report-evidence", args=[issued.report.pk])).getvalue()
    held = entries_of(archive).values()
    for file in (issued.report.pdf, issued.report.workbook, issued.certificates["probe"].file):
        assert file.read() in held
    assert (SCANS / "dipole-835-7x7x7-a.csv").read_bytes() in held
    (path := tmp_path / "evidence.zip").write_bytes(archive)
    call_command("verify_evidence", path, "--json")
    said = json.loads(capsys.readouterr().out)
    computed = {(v["subject"], v["name"]): v["computed"] for v in said["values"]}
    assert (said["intact"], said["entered_runs"]) == (True, 1)
    assert computed[f"run {issued.run.pk}", "sar_1g"] == pytest.approx(0.738, abs=5e-4)
    path.write_bytes(archive[:-100])
    with pytest.raises(CommandError, match="damaged"):
        call_command("verify_evidence", path)


@pytest.mark.parametrize(
    ("name", "old", "new", "rehashed", "code"),
    [
        ("7x7x7", b"0.", b"1.", False, "evidence.file"),
        ("7x7x7", b"0.", b"1.", True, "evidence.missing"),
        ("snapshot", b"Fictional Phones", b"Fictional Rival", True, "evidence.snapshot"),
        ("snapshot", b'"sar_1g": 0.7', b'"sar_1g": 0.6', True, "evidence.value"),
        ("report.xlsx", b"PK", b"pk", True, "evidence.snapshot"),
        ("manifest", b'-0001"', b'-0099"', False, "evidence.snapshot"),
        ("report.pdf", b"/Pages", b"/Pagez", True, "verify.signature"),
    ],
)
def test_a_change_shows_even_under_a_new_manifest(issued, name, old, new, rehashed, code):
    entries = entries_of(evidence_archive(issued.report))
    name = next(entry for entry in entries if name in entry)
    entries[name] = entries[name].replace(old, new, 1)
    assert code in codes(verify_evidence(repacked(entries, rehashed)).findings)


def test_another_version_of_the_method_is_not_passed_off_as_the_same(issued):
    snapshot = issued.report.snapshot
    snapshot["runs"][0]["scans"]["method_version"] = "0"
    with refused("evidence.method_version"):
        list(recomputed(snapshot, lambda file: stored(file).read()))
