from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from calibration.models.equipment import Equipment
from calibration.models.liquids import LiquidBatch
from dosimetry.findings import Finding, blocking
from records.entry_rules import past_findings
from records.models import Withdrawable


class Status(models.TextChoices):
    IN_SERVICE = "in_service", _("In service")
    OUT_OF_SERVICE = "out_of_service", _("Out of service")
    OUT_OF_TOLERANCE = "out_of_tolerance", _("Out of tolerance")
    RETIRED = "retired", _("Retired")


class StatusChange(Withdrawable):
    """From a time on, an item or a batch is in service or is not. Until the first, it is."""

    time_field = "since"

    equipment = models.ForeignKey(
        Equipment,
        models.PROTECT,
        verbose_name=_("equipment"),
        related_name="status_changes",
        null=True,
        blank=True,
        editable=False,
    )
    batch = models.ForeignKey(
        LiquidBatch,
        models.PROTECT,
        verbose_name=_("liquid batch"),
        related_name="status_changes",
        null=True,
        blank=True,
        editable=False,
    )
    status = models.CharField(_("status"), max_length=20, choices=Status)
    since = models.DateTimeField(_("since"))
    reason = models.CharField(_("reason"), max_length=300)

    class Meta:
        verbose_name = _("change of status")
        verbose_name_plural = _("changes of status")
        ordering = ["-since", "-pk"]
        constraints = [
            models.CheckConstraint(
                name="status_is_of_one_thing", condition=Q(equipment=None) ^ Q(batch=None)
            )
        ]

    def __str__(self) -> str:
        return f"{self.equipment or self.batch}: {self.get_status_display()}"

    def get_absolute_url(self) -> str:
        subject = self.equipment or self.batch
        return subject.get_absolute_url() if subject else ""

    @property
    def is_adverse(self) -> bool:
        return self.status != Status.IN_SERVICE

    def entry_findings(self) -> list[Finding]:
        if (self.equipment_id is None) == (self.batch_id is None):
            text = gettext_noop("Name either an item of equipment or a liquid batch.")
            return [blocking("entry.subject", "", text)]
        return past_findings(self.since)
