import hashlib

from django.utils.translation import gettext_noop

from dosimetry.findings import refusal
from reports.models import Report


def verify(pdf: bytes) -> Report:
    """The issued report of which this is an intact copy; otherwise a refusal.

    The hash is compared as well as the seal, which does not cover its own padding.
    """
    from reports.signing import is_sealed  # pyHanko is slow to import

    report: Report | None = Report.objects.filter(
        pdf__sha256=hashlib.sha256(pdf).hexdigest()
    ).first()
    if report is None or report.issued_at is None:
        text = gettext_noop(
            "This is not a report as this laboratory issued it. "
            "It was changed after signing, or it comes from elsewhere."
        )
        raise refusal("verify.unknown", "", text)
    if not is_sealed(pdf, report.signing_certificate, report.issued_at):
        raise refusal("verify.signature", "", gettext_noop("The report's signature does not hold."))
    return report


def issued_heads() -> list[tuple[str, str]]:
    issued = Report.objects.exclude(issued_at=None).values_list("trail_head", "number")
    return [(head, str(number)) for head, number in issued]
