import hashlib
import json
from typing import TYPE_CHECKING, Any, ClassVar, Self
from unicodedata import normalize

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from dosimetry.findings import Finding, blocking
from measurements.models import Assessment, Evaluation, Project
from records import trail
from records.models import StoredFile, User, Withdrawable, WrittenOnce
from records.models.base import WithdrawableQuerySet, person

if TYPE_CHECKING:
    from reports.models.signatures import Signature

OPEN_STATES = ("draft", "signing", "signed")
_FILLED_IN: dict[str, Any] = {"null": True, "blank": True, "editable": False}


class ReportQuerySet(WithdrawableQuerySet):
    def visible_to(self, user: User) -> Self:
        """A client sees its own reports, and only once they are issued."""
        if user.in_laboratory:
            return self.all()
        return self.filter(project__in=Project.objects.visible_to(user), issued_at__isnull=False)


def _issued_file(label: str) -> Any:
    return models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=label, related_name="+", **_FILLED_IN
    )


class Report(Withdrawable):
    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        SIGNING = "signing", _("Being signed")
        SIGNED = "signed", _("Signed")
        ISSUED = "issued", _("Issued")
        SUPERSEDED = "superseded", _("Superseded")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    project = models.ForeignKey(
        Project, models.PROTECT, verbose_name=_("project"), related_name="reports", editable=False
    )
    language = models.CharField(_("language"), max_length=5, choices=settings.LANGUAGES)
    departures = models.TextField(_("departures from the procedure"), blank=True, max_length=4000)
    modifications = models.TextField(_("changes made to the device"), blank=True, max_length=4000)
    changed_since_other_tests = models.BooleanField(
        _("these changes were made after the device's other projects"),
        default=False,
        help_text=_("Their earlier results are then printed, but do not bear on this verdict."),
    )
    opinion = models.TextField(_("tester's opinion"), blank=True, max_length=4000)
    replaces = models.ForeignKey(
        "self",
        models.PROTECT,
        verbose_name=_("replaces"),
        related_name="amendments",
        **_FILLED_IN,
    )
    amendment_reason = models.TextField(_("reason for the amendment"), blank=True, max_length=2000)
    # All that the report says. The signers see this, and the PDF and workbook are made from it.
    snapshot = models.JSONField(editable=False)
    state = models.CharField(
        _("state"), max_length=12, choices=State, default=State.DRAFT, editable=False
    )
    drafted_by = person(_("drafted by"))
    # Rises whenever the report goes back to draft, which leaves earlier signatures behind.
    signing_round = models.PositiveIntegerField(_("round of signing"), default=0, editable=False)
    number = models.CharField(_("report number"), max_length=40, **_FILLED_IN)  # noqa: DJ001
    revision = models.PositiveSmallIntegerField(_("revision"), default=0, editable=False)
    issued_by = person(_("issued by"), optional=True)
    issued_at = models.DateTimeField(_("issued at"), **_FILLED_IN)
    pdf = _issued_file("PDF")
    workbook = _issued_file("Excel")
    trail_head = models.CharField(
        _("head of the audit trail"), max_length=90, blank=True, editable=False
    )
    # PEM: the laboratory's certificate, then any time-stamp authority's.
    seal_certificates = models.TextField(_("certificates of the seal"), blank=True, editable=False)
    site_url = models.CharField(_("address of SARLab"), max_length=300, blank=True, editable=False)
    public_token = models.CharField(  # noqa: DJ001
        _("key of the public page"), max_length=32, unique=True, **_FILLED_IN
    )

    objects: ClassVar[Any] = ReportQuerySet.as_manager()

    class Meta:
        verbose_name = _("report")
        verbose_name_plural = _("reports")
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(name="revision_is_issued_once", fields=["number", "revision"]),
            models.UniqueConstraint(
                name="report_is_replaced_once",
                fields=["replaces"],
                condition=Q(withdrawn_at=None) | Q(issued_at__isnull=False),
            ),
            models.CheckConstraint(
                name="issued_report_is_whole",
                condition=Q(issued_at=None) & ~Q(state__in=["issued", "superseded"])
                | Q(
                    issued_at__isnull=False,
                    number__isnull=False,
                    public_token__isnull=False,
                    pdf__isnull=False,
                    workbook__isnull=False,
                ),
            ),
        ]

    def __str__(self) -> str:
        if self.number is None:
            return gettext("Report draft %(number)s") % {"number": self.pk}
        return f"{self.number}-R{self.revision}" if self.revision else self.number

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.pk])

    def locked_fields(self) -> set[str]:
        if self.withdrawn_at:
            return self._all_fields_but()
        if self.issued_at:
            return super().locked_fields() - {"state"}
        return {"project", "made_by", "replaces", "revision"}

    def entry_findings(self) -> list[Finding]:
        if bool(self.replaces_id) == bool(self.amendment_reason.strip()):
            return []
        text = gettext_noop("An amendment, and only an amendment, says why it replaces a report.")
        return [blocking("report.amendment_reason", "", text)]

    def withdrawal_findings(self) -> list[Finding]:
        """Drafting an amendment unlocks the device's identity, so giving it up must undo that."""
        if self.issued_at or not (self.replaces and self.replaces.state == self.State.ISSUED):
            return []
        device, named = self.project.device, self.replaces.snapshot["device"]
        if all(normalize("NFC", getattr(device, name)) == named[name] for name in device.IDENTITY):
            return []
        text = gettext_noop("The device is no longer as %(name)s names it. Change it back first.")
        return [blocking("report.device_differs", "", text, name=self.replaces, device=device.pk)]

    def is_own_work(self, user: User) -> bool:
        return self.issued_at is None and super().is_own_work(user)

    @property
    def is_open(self) -> bool:
        return self.state in OPEN_STATES

    @property
    def amendment(self) -> "Report | None":
        """Issued or on its way; one that was given up does not count."""
        return self.amendments.exclude(issued_at=None, state=self.State.WITHDRAWN).first()

    @property
    def standing_signatures(self) -> list["Signature"]:
        signed = self.signatures.all()
        return [signature for signature in signed if signature.signing_round == self.signing_round]

    @property
    def public_url(self) -> str:
        return self.site_url + reverse("report-public", args=[self.public_token])

    @property
    def snapshot_json(self) -> bytes:
        """The same bytes from any database."""
        return json.dumps(trail.canonical(self.snapshot), ensure_ascii=False).encode()

    @property
    def digest(self) -> str:
        """Names this very content, so that a signature cannot land on a later draft."""
        return hashlib.sha256(self.snapshot_json).hexdigest()


class ReportedResult(WrittenOnce):
    """Ties an issued report to the very evaluation and assessment that it printed."""

    report = models.ForeignKey(Report, models.PROTECT, related_name="results")
    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="reported")
    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="reported")

    def __str__(self) -> str:
        return f"{self.report}: {self.evaluation}"
