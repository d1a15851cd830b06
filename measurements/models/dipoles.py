"""Measurements of a dipole: validations, system checks, and the targets of those."""

from datetime import datetime
from typing import Any

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from calibration.models import Kind, LiquidBatch, MeasuringSystem, SystemSetup
from calibration.models.equipment import equipment_of, missing_setup
from dosimetry.bounds import at_most
from dosimetry.dipole import (
    TABLE_D1,
    Comparison,
    compare,
    system_check_findings,
    validation_findings,
)
from dosimetry.findings import Finding, blocking, blocks
from dosimetry.scope import frequency_findings
from records.archive import Archive
from records.entry_rules import past_findings
from records.fields import Quantity, ranging
from records.models import Approvable, Laboratory, StoredFile, Withdrawable

_DIPOLE_SAR = ranging(0.001, 1000)


def system_field(related_name: str) -> Any:
    return models.ForeignKey(
        MeasuringSystem,
        models.PROTECT,
        verbose_name=_("measuring system"),
        related_name=related_name,
    )


def average_findings(sar_1g: float | None, sar_10g: float | None) -> list[Finding]:
    if sar_1g is None and sar_10g is None:
        return [blocking("entry.no_sar", "", gettext_noop("Enter the 1 g or 10 g SAR, or both."))]
    if sar_1g is None or sar_10g is None or at_most(sar_10g, sar_1g):
        return []
    text = gettext_noop("The 10 g SAR is above the 1 g SAR. Are the two swapped?")
    return [blocking("entry.swapped_sar", "", text)]


class DipoleReading(models.Model):
    dipole = equipment_of(Kind.DIPOLE, _("dipole"))
    frequency_mhz = Quantity(_("frequency (MHz)"))
    measured_at = models.DateTimeField(_("measured at"))
    forward_power_mw = Quantity(_("forward power (mW)"), validators=ranging(1, 10_000))
    sar_1g = Quantity(_("measured 1 g SAR (W/kg)"), null=True, blank=True, validators=_DIPOLE_SAR)
    sar_10g = Quantity(_("measured 10 g SAR (W/kg)"), null=True, blank=True, validators=_DIPOLE_SAR)

    class Meta:
        abstract = True

    def reading_findings(self) -> list[Finding]:
        return [
            *frequency_findings(self.frequency_mhz),
            *past_findings(self.measured_at),
            *average_findings(self.sar_1g, self.sar_10g),
        ]

    def compared_with(self, targets: dict[int, float]) -> list[Comparison]:
        measured = {1: self.sar_1g, 10: self.sar_10g}
        known = {mass_g: measured[mass_g] for mass_g in targets}
        return compare(known, self.forward_power_mw, targets)


class Validation(DipoleReading, Approvable):
    """Step a of D.3.5, at one frequency of Table D.1. One that failed is approved as a failure."""

    read_with = ("dipole",)

    system = system_field("validations")
    tolerance_pct = Quantity(
        _("tolerance (%)"),
        default=10,
        validators=ranging(0.1, 30),
        help_text=_(
            "As the system's maker states it, within the validation's uncertainty (D.3.5)."
        ),
    )
    file = models.ForeignKey(
        StoredFile,
        models.PROTECT,
        verbose_name=_("evidence"),
        related_name="+",
        null=True,
        blank=True,
    )

    class Meta(Approvable.Meta):
        verbose_name = _("system validation")
        verbose_name_plural = _("system validations")

    def __str__(self) -> str:
        day = Laboratory.current().day_of(self.measured_at)
        return f"{self.system} · {self.frequency_mhz:.10g} MHz · {day}"

    def entry_findings(self) -> list[Finding]:
        findings = self.reading_findings()
        if not findings and self.frequency_mhz not in TABLE_D1:
            text = gettext_noop("Validate at a frequency of Table D.1: %(known)s MHz.")
            known = ", ".join(map(str, TABLE_D1))
            findings.append(blocking("entry.not_in_table", "D.3.5", text, known=known))
        return findings

    def approval_findings(self) -> list[Finding]:
        if Archive().latest(SystemSetup, self.measured_at, system=self.system):
            return []
        return [missing_setup(self.system, Laboratory.current().clock(self.measured_at))]

    def takes_effect(self) -> datetime:
        return self.measured_at

    def subject(self) -> object:
        return self.system_id

    @property
    def comparisons(self) -> list[Comparison]:
        reference = TABLE_D1[int(self.frequency_mhz)]
        return self.compared_with({1: reference.sar_1g, 10: reference.sar_10g})

    @property
    def is_adverse(self) -> bool:
        return blocks(self.findings)

    @property
    def findings(self) -> list[Finding]:
        return validation_findings(self.comparisons, self.tolerance_pct)

    @property
    def per_watt(self) -> dict[int, float]:
        return {result.mass_g: result.per_watt for result in self.comparisons}


class SystemCheckTarget(Approvable):
    """D.2.1: what the validated system read from a source that no validation used."""

    system = system_field("check_targets")
    dipole = equipment_of(Kind.DIPOLE, _("dipole"))
    frequency_mhz = Quantity(_("frequency (MHz)"))
    measured_at = models.DateTimeField(_("measured at"))
    sar_1g_per_watt = Quantity(_("1 g SAR for 1 W (W/kg)"), validators=_DIPOLE_SAR)
    sar_10g_per_watt = Quantity(_("10 g SAR for 1 W (W/kg)"), validators=_DIPOLE_SAR)

    class Meta(Approvable.Meta):
        verbose_name = _("system check target")
        verbose_name_plural = _("system check targets")

    def __str__(self) -> str:
        return f"{self.system} · {self.frequency_mhz:.10g} MHz · {self.dipole}"

    def entry_findings(self) -> list[Finding]:
        return [
            *frequency_findings(self.frequency_mhz),
            *past_findings(self.measured_at),
            *average_findings(self.sar_1g_per_watt, self.sar_10g_per_watt),
        ]

    def takes_effect(self) -> datetime:
        return self.measured_at

    def subject(self) -> object:
        return self.system_id, self.dipole_id

    def approval_findings(self) -> list[Finding]:
        """A new target must not be the way to make a drifting system pass."""
        same = {"system": self.system, "dipole": self.dipole, "frequency_mhz": self.frequency_mhz}
        validation = Archive().latest(Validation, self.measured_at, **same)
        if validation is None:
            return []
        watt = validation.per_watt
        if not system_check_findings(compare({g: self.per_watt[g] for g in watt}, 1000, watt)):
            return []
        text = gettext_noop(
            "The target is more than 10 percent from what the validation with this dipole read "
            "(%(validation)s). Validate the system again."
        )
        return [blocking("validation.contradicted", "D.2.1", text, validation=validation)]

    @property
    def per_watt(self) -> dict[int, float]:
        return {1: self.sar_1g_per_watt, 10: self.sar_10g_per_watt}


class SystemCheck(DipoleReading, Withdrawable):
    """D.2. It keeps the probe that was mounted and the target that it was judged against."""

    read_with = ("dipole", "power_meter", "recorded_target", "validated_target")

    system = system_field("checks")
    batch = models.ForeignKey(
        LiquidBatch, models.PROTECT, verbose_name=_("liquid batch"), related_name="+"
    )
    probe = equipment_of(Kind.PROBE, _("probe"), editable=False)
    power_meter = equipment_of(
        Kind.POWER_METER,
        _("power meter"),
        optional=True,
        help_text=_("If named, it must be in calibration for the check to count."),
    )
    recorded_target = models.ForeignKey(
        SystemCheckTarget,
        models.PROTECT,
        verbose_name=_("system check target"),
        related_name="+",
        null=True,
        blank=True,
        editable=False,
    )
    validated_target = models.ForeignKey(
        Validation,
        models.PROTECT,
        verbose_name=_("system validation"),
        related_name="+",
        null=True,
        blank=True,
        editable=False,
    )

    class Meta:
        verbose_name = _("system check")
        verbose_name_plural = _("system checks")
        ordering = ["-measured_at", "-pk"]
        indexes = [models.Index(fields=["system", "-measured_at"], name="system_check_by_time")]
        constraints = [
            models.CheckConstraint(
                name="system_check_has_one_target",
                condition=Q(recorded_target=None) ^ Q(validated_target=None),
            )
        ]

    def __str__(self) -> str:
        when = Laboratory.current().clock(self.measured_at)
        return f"{self.system} · {self.frequency_mhz:.10g} MHz · {when}"

    def get_absolute_url(self) -> str:
        return reverse("system-check", args=[self.pk])

    def entry_findings(self) -> list[Finding]:
        return self.reading_findings()

    @property
    def target(self) -> Any:
        return self.recorded_target or self.validated_target

    @property
    def comparisons(self) -> list[Comparison]:
        return self.compared_with(self.target.per_watt)

    @property
    def is_adverse(self) -> bool:
        return blocks(self.findings)

    @property
    def findings(self) -> list[Finding]:
        return system_check_findings(self.comparisons)
