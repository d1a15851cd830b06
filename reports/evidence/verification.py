"""From the seal to the snapshot, from that to the raw files, and from those to the values."""

import hashlib
import json
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import IO, Any

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from django.utils.translation import gettext_noop as _

from dosimetry.findings import Finding, Refusal, blocking, refusal
from reports.document import keywords
from reports.evidence.archive import FORMAT, MANIFEST, PDF, SEAL, SNAPSHOT, WORKBOOK, references
from reports.evidence.recomputation import Value, recomputed

MOST_UNPACKED_MB = 2000
_DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ArithmeticError)
_NOT_OURS = (KeyError, TypeError, ValueError, AttributeError, IndexError)


@dataclass
class Outcome:
    number: str = ""
    revision: int = 0
    seal_sha256: str = ""  # whoever made the archive chose this certificate, so compare it
    simulated: bool = False
    entered_runs: int = 0
    values: list[Value] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)


def verify_evidence(stream: IO[bytes]) -> Outcome:
    try:
        with zipfile.ZipFile(stream) as archive:
            if sum(entry.file_size for entry in archive.infolist()) > MOST_UNPACKED_MB * 2**20:
                text = _("The archive unpacks to more than %(limit)s MB.")
                raise refusal("evidence.too_large", "", text, limit=MOST_UNPACKED_MB)
            return _verify(archive)
    except Refusal:
        raise
    except (*_DAMAGE, *_NOT_OURS) as error:
        text = _("This is not a SARLab evidence archive, or it is damaged.")
        raise refusal("evidence.unreadable", "", text) from error


def _sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _verify(archive: zipfile.ZipFile) -> Outcome:
    manifest = json.loads(archive.read(MANIFEST))
    if manifest["format"] > FORMAT:
        raise refusal("evidence.format", "", _("A later release of SARLab made this archive."))
    outcome = Outcome(str(manifest["number"]))
    outcome.findings = list(_file_findings(archive, manifest["sha256"]))
    if outcome.findings:
        return outcome
    certificate = x509.load_pem_x509_certificate(archive.read(SEAL))
    outcome.seal_sha256 = certificate.fingerprint(hashes.SHA256()).hex()
    snapshot = json.loads(archive.read(SNAPSHOT))
    names = {sha256: name for name, sha256 in manifest["sha256"].items()}
    outcome.findings = list(_seal_findings(archive, manifest))
    if lacking := [file for file in references(snapshot) if file["sha256"] not in names]:
        text = _("The archive lacks “%(name)s” as the report used it.")
        outcome.findings += [
            blocking("evidence.missing", "", text, name=f["file_name"]) for f in lacking
        ]
        return outcome
    outcome.revision, outcome.simulated = snapshot["revision"], snapshot["simulated"]
    outcome.entered_runs = sum(run["scans"] is None for run in snapshot["runs"])
    outcome.values = list(recomputed(snapshot, lambda file: archive.read(names[file["sha256"]])))
    text = _("%(subject)s, %(name)s: the report has %(reported)s, and the data give %(computed)s.")
    differing = (value._asdict() for value in outcome.values if not value.agrees)
    outcome.findings += [blocking("evidence.value", "", text, **value) for value in differing]
    return outcome


def _file_findings(archive: zipfile.ZipFile, listed: dict[str, str]) -> Iterator[Finding]:
    present = [name for name in archive.namelist() if not name.endswith("/")]
    for name in sorted({*present, *listed} - {MANIFEST}):
        if present.count(name) != 1 or _sha256(archive.read(name)) != listed.get(name):
            text = _("“%(name)s” is missing, added, or not as the manifest has it.")
            yield blocking("evidence.file", "", text, name=name)


def _seal_findings(archive: zipfile.ZipFile, manifest: dict[str, Any]) -> Iterator[Finding]:
    from reports.seal.pades import is_sealed, keywords_of  # pyHanko is slow to import

    issued_at = datetime.fromisoformat(manifest["issued_at"])
    hashes = (_sha256(archive.read(name)) for name in (SNAPSHOT, WORKBOOK))
    if not is_sealed(pdf := archive.read(PDF), archive.read(SEAL).decode(), issued_at):
        yield blocking("verify.signature", "", _("The report's signature does not hold."))
    elif keywords_of(pdf) != keywords(manifest["number"], *hashes):
        text = _(
            "The number, the snapshot or the workbook is not the one that the sealed PDF names."
        )
        yield blocking("evidence.snapshot", "", text)
