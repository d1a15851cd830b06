from datetime import datetime

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from calibration.models.equipment import Kind, equipment_of
from dosimetry import liquid
from dosimetry.findings import Finding, blocks
from dosimetry.scope import frequency_findings, tissue_findings
from records.entry_rules import last_day_findings, past_findings, range_findings
from records.fields import Quantity, ranging
from records.models import Approvable, Laboratory, StoredFile, Withdrawable, WrittenOnce

CELSIUS = ranging(-10, 60)


class LiquidBatch(Approvable):
    # Checks belong to this very liquid, so no other record can take its place.
    supersedable = False

    class Tissue(models.TextChoices):
        HEAD = "head", _("Head")
        BODY = "body", _("Body")

    code = models.CharField(_("batch code"), max_length=50, unique=True)
    tissue = models.CharField(_("tissue"), max_length=10, choices=Tissue, default=Tissue.HEAD)
    description = models.CharField(_("recipe or product"), max_length=300)
    low_mhz = Quantity(_("from (MHz)"), validators=ranging(1, 20_000))
    high_mhz = Quantity(_("to (MHz)"), validators=ranging(1, 20_000))
    prepared_on = models.DateField(_("prepared on"))
    use_until = models.DateField(_("use through"), null=True, blank=True)

    class Meta(Approvable.Meta):
        verbose_name = _("liquid batch")
        verbose_name_plural = _("liquid batches")
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code

    def entry_findings(self) -> list[Finding]:
        # A broadband liquid may reach beyond the procedure, as long as part of it lies within.
        nearest_mhz = max(self.low_mhz, min(self.high_mhz, 1000))
        return [
            *tissue_findings(self.tissue),
            *(range_findings(self.low_mhz, self.high_mhz) or frequency_findings(nearest_mhz)),
            *past_findings(self.prepared_on),
            *last_day_findings(self.prepared_on, self.use_until),
        ]

    def takes_effect(self) -> datetime:
        return Laboratory.current().start_of(self.prepared_on)


class CheckInterval(Approvable):
    """6.1.1: more than 24 h between checks, for a batch that was shown to stay in tolerance."""

    batch = models.ForeignKey(
        LiquidBatch, models.PROTECT, verbose_name=_("liquid batch"), related_name="intervals"
    )
    hours = models.PositiveSmallIntegerField(_("hours"), validators=ranging(25, 24 * 31))
    valid_from = models.DateField(_("in force from"))
    file = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=_("evidence"), related_name="+"
    )

    class Meta(Approvable.Meta):
        verbose_name = _("longer liquid check interval")
        verbose_name_plural = _("longer liquid check intervals")

    def __str__(self) -> str:
        return f"{self.batch} · {self.hours} h"

    def entry_findings(self) -> list[Finding]:
        return past_findings(self.valid_from)

    def takes_effect(self) -> datetime:
        return Laboratory.current().start_of(self.valid_from)

    def subject(self) -> object:
        return self.batch_id


class LiquidCheck(Withdrawable):
    read_with = ("readings", "analyser")

    batch = models.ForeignKey(
        LiquidBatch, models.PROTECT, verbose_name=_("liquid batch"), related_name="checks"
    )
    measured_at = models.DateTimeField(_("measured at"))
    temperature_c = Quantity(_("liquid temperature (°C)"), validators=CELSIUS)
    analyser = equipment_of(
        Kind.ANALYSER,
        _("network analyser"),
        optional=True,
        help_text=_("If named, it must be in calibration for the check to count."),
    )

    class Meta:
        verbose_name = _("liquid check")
        verbose_name_plural = _("liquid checks")
        ordering = ["-measured_at", "-pk"]
        indexes = [models.Index(fields=["batch", "-measured_at"], name="liquid_check_by_time")]

    def __str__(self) -> str:
        return f"{self.batch} · {Laboratory.current().clock(self.measured_at)}"

    def get_absolute_url(self) -> str:
        return reverse("liquid-check", args=[self.pk])

    def entry_findings(self) -> list[Finding]:
        return past_findings(self.measured_at)

    @property
    def dielectrics(self) -> list[liquid.Dielectric]:
        return [reading.dielectric for reading in self.readings.all()]

    @property
    def comparisons(self) -> list[liquid.Comparison]:
        return [liquid.compare(dielectric) for dielectric in self.dielectrics]

    @property
    def is_adverse(self) -> bool:
        return blocks(self.findings)

    @property
    def findings(self) -> list[Finding]:
        return [f for measured in self.dielectrics for f in liquid.tolerance_findings(measured)]


class LiquidReading(WrittenOnce):
    parent_field = "liquid_check"

    liquid_check = models.ForeignKey(
        LiquidCheck, models.PROTECT, verbose_name=_("liquid check"), related_name="readings"
    )
    frequency_mhz = Quantity(_("frequency (MHz)"))
    permittivity = Quantity(_("relative permittivity"), validators=ranging(1, 200))
    conductivity_s_m = Quantity(_("conductivity (S/m)"), validators=ranging(0.001, 50))

    class Meta:
        verbose_name = _("reading")
        verbose_name_plural = _("readings")
        ordering = ["frequency_mhz"]
        constraints = [
            models.UniqueConstraint(
                name="one_reading_per_frequency", fields=["liquid_check", "frequency_mhz"]
            )
        ]

    def __str__(self) -> str:
        return f"{self.frequency_mhz:.10g} MHz"

    def entry_findings(self) -> list[Finding]:
        return frequency_findings(self.frequency_mhz)

    @property
    def dielectric(self) -> liquid.Dielectric:
        return liquid.Dielectric(self.frequency_mhz, self.permittivity, self.conductivity_s_m)
