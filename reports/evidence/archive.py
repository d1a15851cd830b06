import hashlib
import io
import json
import re
import zipfile
from collections.abc import Iterator
from typing import Any

from reports.models import Report
from reports.snapshot.data import Data, stored

FORMAT = 1
MANIFEST, SNAPSHOT, SEAL = "manifest.json", "snapshot.json", "seal-certificates.pem"
PDF, WORKBOOK = "report.pdf", "report.xlsx"
_FOLDERS = {
    "certificates": "certificates",
    "runs": "raw",
    "system_checks": "raw",
    "validations": "raw",
}


def references(data: Any) -> Iterator[Data]:
    """Every file that a part of a snapshot names."""
    if isinstance(data, dict) and "sha256" in data:
        yield data
    elif isinstance(data, dict | list):
        for value in data.values() if isinstance(data, dict) else data:
            yield from references(value)


def _entries(report: Report) -> Iterator[tuple[str, bytes]]:
    assert report.pdf is not None
    assert report.workbook is not None
    yield PDF, report.pdf.read()
    yield WORKBOOK, report.workbook.read()
    yield SNAPSHOT, report.snapshot_json
    yield SEAL, report.seal_certificates.encode()
    seen = set()
    for part in sorted(report.snapshot):
        for file in references(report.snapshot[part]):
            if file["sha256"] not in seen:
                seen.add(file["sha256"])
                name = re.sub(r"[^\w.-]+", "_", file["file_name"])[-60:]
                folder = _FOLDERS.get(part, "other")
                yield f"{folder}/{file['sha256'][:12]}-{name}", stored(file).read()


def evidence_archive(report: Report) -> bytes:
    """Of an issued report."""
    assert report.issued_at is not None
    stream, hashes, issued = io.BytesIO(), {}, report.issued_at.timetuple()[:6]
    with zipfile.ZipFile(stream, "w") as archive:

        def put(name: str, content: bytes) -> None:
            archive.writestr(zipfile.ZipInfo(name, issued), content, zipfile.ZIP_DEFLATED)

        for name, content in _entries(report):
            put(name, content)
            hashes[name] = hashlib.sha256(content).hexdigest()
        manifest = {
            "format": FORMAT,
            "number": report.number,
            "issued_at": report.issued_at.isoformat(),
            "sha256": hashes,
        }
        put(MANIFEST, json.dumps(manifest, ensure_ascii=False, indent=1).encode())
    return stream.getvalue()
