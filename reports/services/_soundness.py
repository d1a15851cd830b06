"""What must hold of a report's signatures and files, whatever it says."""

from collections.abc import Sequence
from datetime import datetime, timedelta

from django.utils.translation import gettext_noop

from dosimetry.findings import Finding, Refusal, blocking
from records.models import Laboratory
from reports.evidence.archive import references
from reports.models import Report
from reports.snapshot.data import stored

# What a run's times may be ahead of the server's, and one server's of another's.
_CLOCK_SLACK = timedelta(minutes=5)


def file_findings(report: Report) -> list[Finding]:
    """Every file that its evidence archive will hold."""
    findings = []
    for file in {file["sha256"]: file for file in references(report.snapshot)}.values():
        try:
            stored(file).read()
        except Refusal as refused:
            findings += refused.findings
    return findings


def date_findings(report: Report, signed: Sequence[datetime]) -> list[Finding]:
    """`signed` are the times of its signatures."""
    ended = max(datetime.fromisoformat(run["ended_at"]) for run in report.snapshot["runs"])
    if not signed or min(signed) >= ended - _CLOCK_SLACK:
        return []
    text = gettext_noop(
        "A signature dated %(signed)s cannot vouch for tests that ended at %(ended)s. "
        "Check the server's clock, and sign again."
    )
    clock = Laboratory.current().clock
    values = {"signed": clock(min(signed)), "ended": clock(ended)}
    return [blocking("report.signed_before_tests", "8.1", text, **values)]


def clock_findings(report: Report, now: datetime) -> list[Finding]:
    """Before the next signature, or the issue."""
    last = max((signature.signed_at for signature in report.standing_signatures), default=now)
    if now >= last - _CLOCK_SLACK:
        return []
    text = gettext_noop(
        "The server's clock shows %(now)s, before the last signature at %(signed)s. "
        "Correct the clock, or send the report back."
    )
    clock = Laboratory.current().clock
    return [blocking("report.clock_behind", "", text, now=clock(now), signed=clock(last))]
