from django.db import models
from django.utils.translation import gettext_lazy as _

from calibration.models import Certificate, Examination
from measurements.models import Budget
from records.models import Row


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
