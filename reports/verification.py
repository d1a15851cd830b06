import hashlib

from django.utils.translation import gettext_noop

from dosimetry.findings import Finding, Refusal, refusal
from records.models import StoredFile
from records.tables import in_file
from reports.models import Report


def verify(pdf: bytes) -> Report:
    """The issued report of which this is an intact copy; otherwise a refusal.

    The hash is compared as well as the seal, which does not cover its own padding.
    """
    from reports.seal.pades import is_sealed  # pyHanko is slow to import

    report: Report | None = Report.objects.filter(
        pdf__sha256=hashlib.sha256(pdf).hexdigest()
    ).first()
    if report is None or report.issued_at is None:
        text = gettext_noop(
            "This is not a report as this laboratory issued it. "
            "It was changed after signing, or it comes from elsewhere."
        )
        raise refusal("verify.unknown", "", text)
    if not is_sealed(pdf, report.seal_certificates, report.issued_at):
        raise refusal("verify.signature", "", gettext_noop("The report's signature does not hold."))
    return report


def verify_every_report() -> tuple[int, list[Finding]]:
    """How many there are, and what is wrong with any."""
    issued, findings = StoredFile.objects.filter(pk__in=Report.objects.values("pdf")), []
    for file in issued:
        try:
            with in_file(file.name):
                verify(file.read())
        except Refusal as refused:
            findings += refused.findings
    return len(issued), findings


def issued_heads() -> list[tuple[str, str]]:
    issued = Report.objects.exclude(issued_at=None).only("trail_head", "number", "revision")
    return [(report.trail_head, str(report)) for report in issued]
