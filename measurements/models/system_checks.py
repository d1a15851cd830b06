"""System checks (D.2), and their targets."""

from datetime import datetime
from typing import Any

from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from calibration.models import Kind, LiquidBatch
from calibration.models.equipment import equipment_of
from dosimetry.dipole import (
    CHECK_TOLERANCE_PCT,
    Comparison,
    compare,
    serves_band,
    system_check_findings,
)
from dosimetry.findings import Finding, blocking, blocks
from dosimetry.scope import frequency_findings
from measurements.models.dipole_readings import (
    DIPOLE_SAR,
    DipoleReading,
    average_findings,
    spacing_field,
    system_field,
)
from measurements.models.validations import Validation
from records.archive import Archive
from records.entry_rules import past_findings
from records.fields import Quantity
from records.models import Approvable, Laboratory, Withdrawable


class SystemCheckTarget(Approvable):
    """D.2.1: what the validated system read from a source that no validation used."""

    system = system_field("check_targets")
    dipole = equipment_of(Kind.DIPOLE, _("dipole"))
    frequency_mhz = Quantity(_("frequency (MHz)"))
    measured_at = models.DateTimeField(_("measured at"))
    spacing_mm = spacing_field()
    sar_1g_per_watt = Quantity(_("1 g SAR for 1 W (W/kg)"), validators=DIPOLE_SAR)
    sar_10g_per_watt = Quantity(_("10 g SAR for 1 W (W/kg)"), validators=DIPOLE_SAR)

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
        made = Archive().in_force(
            Validation, self.measured_at, system=self.system, dipole=self.dipole
        )
        near = (v for v in made if serves_band(v.frequency_mhz, self.frequency_mhz))
        if (validation := next((v for v in near if not v.is_adverse), None)) is None:
            return []
        # SAR falls with the spacing, though no faster than with its square.
        low, high = sorted((1, (validation.spacing_mm / self.spacing_mm) ** 2))
        expected = {
            g: min(max(self.per_watt[g], low * read), high * read)
            for g, read in validation.per_watt.items()
        }
        if not system_check_findings(
            compare({g: self.per_watt[g] for g in expected}, 1000, expected)
        ):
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

    read_with = (
        "dipole",
        "power_meter",
        "recorded_target",
        "validated_target",
        "acquisition__registration",
        "plots",
    )

    system = system_field("checks")
    batch = models.ForeignKey(
        LiquidBatch, models.PROTECT, verbose_name=_("liquid batch"), related_name="+"
    )
    probe = equipment_of(Kind.PROBE, _("probe"), editable=False)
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
        indexes = [
            models.Index(fields=["system", "-measured_at"], name="system_check_by_time"),
            models.Index(fields=["-measured_at", "-id"], name="system_check_as_listed"),
        ]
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
    def judged_comparisons(self) -> list[tuple[Comparison, float]]:
        return [(comparison, CHECK_TOLERANCE_PCT) for comparison in self.comparisons]

    @property
    def is_adverse(self) -> bool:
        plots = self.plots.all() if self.pk else ()
        return blocks(self.findings) or any(p.contradicted and not p.withdrawn_at for p in plots)

    @property
    def findings(self) -> list[Finding]:
        findings = system_check_findings(self.comparisons)
        return findings + self.dipole_findings(self.target.spacing_mm, "D.2.3")
