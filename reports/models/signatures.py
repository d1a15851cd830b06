from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from dosimetry.findings import Finding
from records import trail
from records.models import WrittenOnce
from records.models.base import person
from records.services.identity import doubts_about
from reports.models.reports import Report


class Capacity(models.TextChoices):
    """Those who sign a report, in their order (Article 13)."""

    TESTER = "tester", _("Tester")
    TECHNICAL_MANAGER = "technical_manager", _("Technical manager")
    LABORATORY_HEAD = "laboratory_head", _("Head of laboratory")


class Signature(WrittenOnce):
    parent_field = "report"

    report = models.ForeignKey(
        Report, models.PROTECT, verbose_name=_("report"), related_name="signatures"
    )
    signing_round = models.PositiveIntegerField(_("round of signing"))
    capacity = models.CharField(_("signed as"), max_length=20, choices=Capacity)
    signer = person(_("signed by"))
    name = models.CharField(_("full name"), max_length=150)  # as it was on that day
    signed_at = models.DateTimeField(_("signed at"), auto_now_add=True)
    digest = models.CharField(_("SHA-256 of the content"), max_length=64)

    class Meta:
        verbose_name = _("signature")
        verbose_name_plural = _("signatures")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                name="capacity_signs_once", fields=["report", "signing_round", "capacity"]
            ),
            *(
                models.UniqueConstraint(
                    name=f"tester_is_not_{approver}",
                    fields=["report", "signing_round", "signer"],
                    condition=Q(capacity__in=["tester", approver]),
                )
                for approver in ("technical_manager", "laboratory_head")
            ),
        ]

    def __str__(self) -> str:
        return f"{self.get_capacity_display()}: {self.name}"

    @property
    def doubts(self) -> list[Finding]:
        """Why someone else may have made it, as things stood at that moment."""
        return doubts_about(self.signer, trail.entries_of(self).last())
