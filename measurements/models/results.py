"""What follows from a run. Each may be made again; the latest counts and the rest are kept."""

from typing import Any

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from calibration.models import Certificate, CheckInterval, LiquidCheck, SystemSetup
from dosimetry import liquid
from dosimetry.findings import Finding
from dosimetry.zoom import METHODS
from measurements.models.budgets import Budget
from measurements.models.dipoles import SystemCheck, Validation, average_findings
from measurements.models.runs import Run
from records.fields import FindingsField, Quantity, ranging
from records.models import WrittenOnce
from records.models.base import person

ENTERED = "entered"


class Evaluation(WrittenOnce):
    """A run's SAR values, and the method that gave them."""

    parent_field = "run"

    run = models.ForeignKey(Run, models.PROTECT, verbose_name=_("run"), related_name="evaluations")
    revision = models.PositiveSmallIntegerField(_("revision"), default=1, editable=False)
    method = models.CharField(_("method"), max_length=30, editable=False)
    method_version = models.CharField(_("version"), max_length=20, blank=True, editable=False)
    scanner_method = models.TextField(
        _("scanner and its method"),
        blank=True,
        max_length=1000,
        help_text=_("Its software, grids, and how it interpolates and extrapolates (8.2 b)."),
    )
    sar_1g = Quantity(_("1 g SAR (W/kg)"), null=True, blank=True, validators=ranging(0, 10_000))
    sar_10g = Quantity(_("10 g SAR (W/kg)"), null=True, blank=True, validators=ranging(0, 10_000))
    # The peaks of the area scan, and each zoom scan's grid and cubes.
    details = models.JSONField(default=dict, blank=True, editable=False)
    findings = FindingsField()
    made_by = person(_("recorded by"))
    made_at = models.DateTimeField(_("recorded at"), auto_now_add=True)

    class Meta:
        verbose_name = _("evaluation")
        verbose_name_plural = _("evaluations")
        ordering = ["revision"]
        constraints = [
            models.UniqueConstraint(name="revision_is_numbered_once", fields=["run", "revision"])
        ]

    def __str__(self) -> str:
        return f"{self.run} ({self.revision})"

    def entry_findings(self) -> list[Finding]:
        return average_findings(self.sar_1g, self.sar_10g) if self.method == ENTERED else []

    def sar_w_kg(self, mass_g: int) -> float | None:
        return {1: self.sar_1g, 10: self.sar_10g}[mass_g]

    @property
    def method_name(self) -> str:
        if self.method == ENTERED:
            return gettext("Another scanner's")
        return f"{gettext(METHODS[self.method].name)}, v{self.method_version}"


def _relied_on(model: type[models.Model], label: Any) -> Any:
    return models.ForeignKey(
        model, models.PROTECT, verbose_name=label, related_name="assessments", null=True, blank=True
    )


class Assessment(WrittenOnce):
    """Whether a run kept the rules, the records it relied on, and the limit then in force."""

    parent_field = "run"
    LINKS = ("setup", "liquid_check", "check_interval", "system_check", "validation", "budget")

    run = models.ForeignKey(Run, models.PROTECT, verbose_name=_("run"), related_name="assessments")
    setup = _relied_on(SystemSetup, _("system set-up"))
    liquid_check = _relied_on(LiquidCheck, _("liquid check"))
    check_interval = _relied_on(CheckInterval, _("longer liquid check interval"))
    system_check = _relied_on(SystemCheck, _("system check"))
    validation = _relied_on(Validation, _("system validation"))
    budget = _relied_on(Budget, _("uncertainty budget"))
    permittivity = Quantity(_("relative permittivity"), null=True, blank=True)
    conductivity_s_m = Quantity(_("conductivity (S/m)"), null=True, blank=True)
    mass_g = models.PositiveSmallIntegerField(_("averaging mass (g)"))
    limit_w_kg = Quantity(_("limit (W/kg)"))
    findings = FindingsField()
    made_by = person(_("recorded by"))
    made_at = models.DateTimeField(_("recorded at"), auto_now_add=True)

    class Meta:
        verbose_name = _("assessment")
        verbose_name_plural = _("assessments")
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.run)

    @property
    def certificates(self) -> list[Certificate]:
        return [use.certificate for use in self.certificate_uses.all()]

    @property
    def liquid(self) -> liquid.Comparison | None:
        if self.permittivity is None or self.conductivity_s_m is None:
            return None
        frequency_mhz = self.run.condition.frequency_mhz
        return liquid.compare(
            liquid.Dielectric(frequency_mhz, self.permittivity, self.conductivity_s_m)
        )


class CertificateUse(WrittenOnce):
    assessment = models.ForeignKey(Assessment, models.PROTECT, related_name="certificate_uses")
    certificate = models.ForeignKey(Certificate, models.PROTECT, related_name="uses")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.certificate)
