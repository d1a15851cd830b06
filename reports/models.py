import hashlib
import json
from typing import Any, ClassVar, Self

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.models import Certificate, Examination
from measurements.models import Assessment, Budget, Evaluation, Project
from records.models import Row, StoredFile, User, Withdrawable, WrittenOnce
from records.models.base import WithdrawableQuerySet, person


class ReportQuerySet(WithdrawableQuerySet):
    def visible_to(self, user: User) -> Self:
        """A client sees its own reports, and only once they are issued."""
        if user.in_laboratory:
            return self.all()
        return self.filter(project__in=Project.objects.visible_to(user), issued_at__isnull=False)


def _issued_file(label: str) -> Any:
    return models.ForeignKey(
        StoredFile,
        models.PROTECT,
        verbose_name=label,
        related_name="+",
        null=True,
        blank=True,
        editable=False,
    )


class Report(Withdrawable):
    class State(models.TextChoices):
        DRAFT = "draft", _("Draft")
        APPROVED = "approved", _("Approved")
        ISSUED = "issued", _("Issued")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    project = models.ForeignKey(
        Project, models.PROTECT, verbose_name=_("project"), related_name="reports", editable=False
    )
    language = models.CharField(_("language"), max_length=5, choices=settings.LANGUAGES)
    departures = models.TextField(_("departures from the procedure"), blank=True, max_length=4000)
    modifications = models.TextField(_("changes made to the device"), blank=True, max_length=4000)
    opinion = models.TextField(_("tester's opinion"), blank=True, max_length=4000)
    # All that the report says. The approver sees this, and the PDF and workbook are made from it.
    snapshot = models.JSONField(editable=False)
    state = models.CharField(
        _("state"), max_length=12, choices=State, default=State.DRAFT, editable=False
    )
    approved_by = person(_("approved by"), optional=True)
    approved_at = models.DateTimeField(_("approved at"), null=True, blank=True, editable=False)
    number = models.CharField(
        _("report number"), max_length=40, unique=True, null=True, blank=True, editable=False
    )
    issued_by = person(_("issued by"), optional=True)
    issued_at = models.DateTimeField(_("issued at"), null=True, blank=True, editable=False)
    pdf = _issued_file("PDF")
    workbook = _issued_file("Excel")
    trail_head = models.CharField(
        _("head of the audit trail"), max_length=90, blank=True, editable=False
    )
    signing_certificate = models.TextField(_("signing certificate"), blank=True, editable=False)

    objects: ClassVar[Any] = ReportQuerySet.as_manager()

    class Meta:
        verbose_name = _("report")
        verbose_name_plural = _("reports")
        ordering = ["-pk"]
        constraints = [
            models.CheckConstraint(
                name="report_approver_is_not_author", condition=~Q(approved_by=F("made_by"))
            ),
            models.CheckConstraint(
                name="issued_report_is_whole",
                condition=Q(issued_at=None) & ~Q(state="issued")
                | Q(
                    issued_at__isnull=False,
                    number__isnull=False,
                    approved_by__isnull=False,
                    pdf__isnull=False,
                    workbook__isnull=False,
                ),
            ),
        ]

    def __str__(self) -> str:
        return self.number or gettext("Report draft %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("report", args=[self.pk])

    def locked_fields(self) -> set[str]:
        if self.withdrawn_at:
            return self._all_fields_but()
        return super().locked_fields() - {"state"} if self.issued_at else {"project", "made_by"}

    def is_own_work(self, user: User) -> bool:
        return self.issued_at is None and super().is_own_work(user)

    @property
    def is_open(self) -> bool:
        return self.state in (self.State.DRAFT, self.State.APPROVED)

    @property
    def digest(self) -> str:
        """Names this very content, so that an approval cannot land on a later draft."""
        return hashlib.sha256(json.dumps(self.snapshot, sort_keys=True).encode()).hexdigest()


class ReportedResult(WrittenOnce):
    """Ties an issued report to the very evaluation and assessment that it printed."""

    report = models.ForeignKey(Report, models.PROTECT, related_name="results")
    evaluation = models.ForeignKey(Evaluation, models.PROTECT, related_name="reported")
    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="reported")

    def __str__(self) -> str:
        return f"{self.report}: {self.evaluation}"


class CertificateBasis(Row):
    """An examination or a budget that an in-house certificate rests on."""

    parent_field = "certificate"

    certificate = models.ForeignKey(
        Certificate, models.CASCADE, verbose_name=_("calibration certificate"), related_name="bases"
    )
    examination = models.ForeignKey(
        Examination,
        models.PROTECT,
        verbose_name=_("examination"),
        related_name="+",
        null=True,
        blank=True,
    )
    budget = models.ForeignKey(
        Budget,
        models.PROTECT,
        verbose_name=_("uncertainty budget"),
        related_name="+",
        null=True,
        blank=True,
    )

    class Meta:
        verbose_name = _("basis")
        verbose_name_plural = _("bases")

    def __str__(self) -> str:
        return str(self.examination or self.budget)
