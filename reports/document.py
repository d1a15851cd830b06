"""One edition of a report: its snapshot, and who signed it under which number."""

from dataclasses import dataclass, replace
from datetime import date
from typing import Any, NamedTuple, Self
from zoneinfo import ZoneInfo

from django.utils import translation
from django.utils.translation import gettext as _

from records.language import say
from reports.content import Table
from reports.content.cells import Cell, day, moment
from reports.models import Capacity, Report
from reports.seal.keys import Key
from reports.snapshot.data import Data


def marks(*, is_draft: bool, simulated: bool) -> str:
    """What every page and sheet must say about itself."""
    draft, unreal = _("DRAFT: not issued"), _("SIMULATED: not a real measurement")
    return " · ".join([draft] * is_draft + [unreal] * simulated)


def keywords(number: str | None, snapshot_sha256: str, workbook_sha256: str) -> str:
    """In the PDF's metadata, by which its seal also covers the snapshot and the workbook."""
    hashes = f"snapshot-sha256:{snapshot_sha256}, workbook-sha256:{workbook_sha256}"
    return f"number:{number or ''}, {hashes}"


class Signed(NamedTuple):
    capacity: str
    name: str
    at: str


@dataclass(frozen=True)
class Document:
    snapshot: Data
    digest: str
    signatures: list[Signed]
    number: str | None = None
    issued_on: date | None = None
    trail_head: str = ""
    public_url: str = ""
    seal_issuer: str | None = None
    workbook_sha256: str = ""
    # Why someone else may have made a signature, in the report's language.
    signature_doubts: tuple[str, ...] = ()

    @classmethod
    def of(cls, report: Report, key: Key | None = None) -> Self:
        """Without a key, it is a preview."""
        zone = ZoneInfo(report.snapshot["laboratory"]["time_zone"])
        signatures = [
            Signed(one.capacity, one.name, one.signed_at.astimezone(zone).isoformat())
            for one in report.standing_signatures
        ]
        with translation.override(report.snapshot["language"]):
            doubts = [say(doubt) for one in report.standing_signatures for doubt in one.doubts]
        said = tuple(dict.fromkeys(doubts))  # one person may sign twice
        preview = cls(report.snapshot, report.digest, signatures, signature_doubts=said)
        if key is None or report.issued_at is None:
            return preview
        return replace(
            preview,
            number=report.number,
            issued_on=report.issued_at.astimezone(zone).date(),
            trail_head=report.trail_head,
            public_url=report.public_url,
            seal_issuer=key.issuer,
        )

    @property
    def keywords(self) -> str:
        return keywords(self.number, self.digest, self.workbook_sha256)

    @property
    def marks(self) -> str:
        return marks(is_draft=not self.number, simulated=self.snapshot["simulated"])

    @property
    def name(self) -> str:
        revision = _("Revision %(number)s") % {"number": self.snapshot["revision"]}
        return " · ".join(filter(None, [self.number, revision]))

    @property
    def sign_off(self) -> list[tuple[str, str, Cell]]:
        given = {signed.capacity: (signed.name, moment(signed.at)) for signed in self.signatures}
        return [(str(label), *given.get(key, ("", Cell("")))) for key, label in Capacity.choices]

    @property
    def revisions(self) -> Table:
        this: Data = {
            "revision": self.snapshot["revision"],
            "reason": self.snapshot["amendment_reason"],
        }
        rows = [
            [
                str(one["revision"]),
                day(str(one["issued_on"])) if one["issued_on"] else None,
                one["reason"] or _("First issue"),
            ]
            for one in (*self.snapshot["replaces"], this | {"issued_on": self.issued_on})
        ]
        note = _("Each revision replaces the one before it.") if len(rows) > 1 else ""
        return Table(_("Revisions"), [_("Revision"), _("Issued"), _("Reason")], rows, note)

    @property
    def seal_statement(self) -> str:
        if self.seal_issuer is None:
            return _("The laboratory's self-signed digital signature (PAdES).")
        text = _("The laboratory's digital signature (PAdES), certified by %(issuer)s.")
        return text % {"issuer": self.seal_issuer}

    @property
    def authenticity(self) -> Table:
        rows: list[list[Any]] = [
            [_("Tested by"), ", ".join(self.snapshot["testers"])],
            *([_("Signatures"), doubt] for doubt in self.signature_doubts),
            [_("Seal"), self.seal_statement if self.number else None],
            [_("Check it at"), self.public_url],
            [_("SHA-256 of the content"), self.digest],
            [_("Head of the audit trail"), self.trail_head],
        ]
        note = _(
            "Each signer entered their password to sign this content. Any change to the file "
            "breaks the seal. The report may be reproduced only in full."
        )
        return Table(_("Authenticity"), [], rows, note)
