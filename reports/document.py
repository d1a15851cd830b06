"""One edition of a report: its snapshot, and who signed it off under which number."""

from dataclasses import dataclass
from datetime import date
from typing import Any, Self
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _

from reports.content import Table
from reports.content.cells import Cell
from reports.models import Report
from reports.snapshot import Data


def marks(*, is_draft: bool, simulated: bool) -> str:
    """What every page and sheet must say about itself."""
    draft, unreal = _("DRAFT: not issued"), _("SIMULATED: not a real measurement")
    return " · ".join([draft] * is_draft + [unreal] * simulated)


@dataclass(frozen=True)
class Document:
    snapshot: Data
    drafted_by: str
    approved_by: str
    number: str | None
    issued_on: date | None
    trail_head: str

    @classmethod
    def of(cls, report: Report) -> Self:
        zone = ZoneInfo(report.snapshot["laboratory"]["time_zone"])
        issued_on = report.issued_at.astimezone(zone).date() if report.issued_at else None
        approver = str(report.approved_by or "")
        return cls(
            report.snapshot,
            str(report.made_by),
            approver,
            report.number,
            issued_on,
            report.trail_head,
        )

    @property
    def marks(self) -> str:
        return marks(is_draft=not self.number, simulated=self.snapshot["simulated"])

    @property
    def sign_off(self) -> Table:
        rows: list[list[Any]] = [
            [_("Report number"), self.number],
            [_("Issued"), Cell(str(self.issued_on), self.issued_on) if self.issued_on else None],
            [_("Tested by"), ", ".join(self.snapshot["testers"])],
            [_("Drafted by"), self.drafted_by],
            [_("Approved by"), self.approved_by],
            [_("Head of the audit trail"), self.trail_head],
        ]
        return Table("", [], rows)
