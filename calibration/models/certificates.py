from datetime import datetime
from typing import Any

from dateutil.relativedelta import relativedelta
from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from calibration.models.equipment import Equipment, Kind
from dosimetry.bounds import between
from dosimetry.findings import Finding, blocking, refusal
from dosimetry.probe import ANY_PROBE, Conversion, Probe
from records.entry_rules import last_day_findings, past_findings, range_findings
from records.fields import Quantity, ranging
from records.models import Approvable, Laboratory, Row, StoredFile, ValidityPeriods


def _constant(label: Any, low: float, high: float) -> Any:
    return Quantity(label, null=True, blank=True, validators=ranging(low, high))


class Certificate(Approvable):
    read_with = ("equipment", "windows")

    equipment = models.ForeignKey(
        Equipment, models.PROTECT, verbose_name=_("equipment"), related_name="certificates"
    )
    number = models.CharField(_("certificate number"), max_length=100)
    issuer = models.CharField(_("issuer"), max_length=200)
    calibrated_on = models.DateField(_("calibrated on"))
    valid_until = models.DateField(
        _("valid through"),
        blank=True,
        help_text=_("The last day on which it holds. Leave it empty for the usual period."),
    )
    file = models.ForeignKey(StoredFile, models.PROTECT, verbose_name=_("file"), related_name="+")
    in_house = models.BooleanField(_("in-house"), default=False, editable=False)
    language = models.CharField(
        _("language"), max_length=5, choices=settings.LANGUAGES, blank=True, editable=False
    )

    class Meta(Approvable.Meta):
        verbose_name = _("calibration certificate")
        verbose_name_plural = _("calibration certificates")
        constraints = [
            *Approvable.Meta.constraints,
            models.CheckConstraint(
                name="certificate_ends_after_calibration",
                condition=Q(valid_until__gte=F("calibrated_on")),
                violation_error_message=_("Check the dates."),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.number} ({self.equipment})"

    def get_absolute_url(self) -> str:
        return self.equipment.get_absolute_url()

    @property
    def is_generated(self) -> bool:
        return self.in_house

    def clean_fields(self, exclude: Any = None) -> None:
        super().clean_fields(exclude)
        if (
            self.valid_until is None
            and self.calibrated_on
            and not past_findings(self.calibrated_on)
        ):
            months = ValidityPeriods.current().certificate_months
            self.valid_until = self.calibrated_on + relativedelta(months=months)

    def entry_findings(self) -> list[Finding]:
        return past_findings(self.calibrated_on) + last_day_findings(
            self.calibrated_on, self.valid_until
        )

    def approval_findings(self) -> list[Finding]:
        if self.equipment.kind != Kind.PROBE or self.windows.exists():
            return []
        text = gettext_noop("A probe's certificate must list the frequencies it is calibrated for.")
        return [blocking("certificate.no_windows", "5.3", text)]

    def takes_effect(self) -> datetime:
        return Laboratory.current().start_of(self.calibrated_on)

    def subject(self) -> object:
        return self.equipment_id

    @property
    def probe_data(self) -> "ProbeData | None":
        return self.constants.first()

    def window_at(self, frequency_mhz: float) -> "FrequencyWindow | None":
        """Where windows overlap, the one whose middle is nearest."""
        holding = [w for w in self.windows.all() if between(frequency_mhz, w.low_mhz, w.high_mhz)]
        return min(
            holding, key=lambda w: abs((w.low_mhz + w.high_mhz) / 2 - frequency_mhz), default=None
        )

    def conversion_factor_at(self, frequency_mhz: float) -> float:
        if not ((window := self.window_at(frequency_mhz)) and window.conversion_factor):
            text = gettext_noop(
                "The probe's certificate has no conversion factor at this frequency."
            )
            raise refusal("certificate.no_conversion_factor", "B.3", text)
        return window.conversion_factor

    def conversion(
        self, frequency_mhz: float, conductivity_s_m: float, crest_factor: float
    ) -> Conversion:
        data, window = self.probe_data, self.window_at(frequency_mhz)
        direct = window.direct_uv if window and all(window.direct_uv) else None
        if not (data and all((*(direct or data.sensitivities_uv), *data.compression_points_mv))):
            text = gettext_noop(
                "The scans hold voltages, but the probe's certificate lacks the sensitivities "
                "and compression points."
            )
            raise refusal("certificate.no_sensitivities", "B.3", text)
        return Conversion(
            direct or data.sensitivities_uv,
            data.compression_points_mv,
            1.0 if direct else self.conversion_factor_at(frequency_mhz),
            conductivity_s_m,
            crest_factor,
        )


class FrequencyWindow(Row):
    """Frequencies at which a probe is calibrated in head liquid."""

    parent_field = "certificate"

    certificate = models.ForeignKey(
        Certificate,
        models.CASCADE,
        verbose_name=_("calibration certificate"),
        related_name="windows",
    )
    low_mhz = Quantity(_("from (MHz)"), validators=ranging(1, 20_000))
    high_mhz = Quantity(_("to (MHz)"), validators=ranging(1, 20_000))
    conversion_factor = Quantity(
        _("conversion factor"), null=True, blank=True, validators=ranging(0.01, 1000)
    )
    # B.3.2 gives each sensor's sensitivity in the liquid, in place of a conversion factor.
    direct_1_uv = _constant(_("or K1 (µV/(V/m)²)"), 0.001, 10_000)
    direct_2_uv = _constant("K2", 0.001, 10_000)
    direct_3_uv = _constant("K3", 0.001, 10_000)

    class Meta:
        verbose_name = _("calibrated frequency range")
        verbose_name_plural = _("calibrated frequency ranges (probes, in head liquid)")
        ordering = ["low_mhz"]

    def __str__(self) -> str:
        return f"{self.low_mhz:.10g}–{self.high_mhz:.10g} MHz"

    def entry_findings(self) -> list[Finding]:
        findings = range_findings(self.low_mhz, self.high_mhz)
        if any(self.direct_uv) and (self.conversion_factor or not all(self.direct_uv)):
            text = gettext_noop("Give a conversion factor, or all three direct sensitivities.")
            findings.append(blocking("entry.sensors", "B.3", text))
        return findings

    @property
    def direct_uv(self) -> tuple[Any, ...]:
        return self.direct_1_uv, self.direct_2_uv, self.direct_3_uv


class ProbeData(Row):
    """A probe's constants. The three sensors' are needed only for scans of voltages."""

    parent_field = "certificate"

    certificate = models.ForeignKey(
        Certificate,
        models.CASCADE,
        verbose_name=_("calibration certificate"),
        related_name="constants",
    )
    sensitivity_1_uv = _constant(_("sensitivity 1 (µV/(V/m)²)"), 0.001, 1000)
    sensitivity_2_uv = _constant(_("sensitivity 2 (µV/(V/m)²)"), 0.001, 1000)
    sensitivity_3_uv = _constant(_("sensitivity 3 (µV/(V/m)²)"), 0.001, 1000)
    compression_1_mv = _constant(_("compression point 1 (mV)"), 1, 10_000)
    compression_2_mv = _constant(_("compression point 2 (mV)"), 1, 10_000)
    compression_3_mv = _constant(_("compression point 3 (mV)"), 1, 10_000)
    tip_diameter_mm = _constant(_("tip diameter (mm)"), 0.1, 8)
    sensor_offset_mm = _constant(_("tip to sensor centre (mm)"), 0, 8)
    response_ms = _constant(_("response time (ms)"), 0.001, 5000)
    lowest_w_kg = Quantity(
        _("lower detection limit (W/kg)"), default=ANY_PROBE.lowest_w_kg, validators=ranging(0, 1)
    )
    highest_w_kg = Quantity(
        _("upper detection limit (W/kg)"),
        default=ANY_PROBE.highest_w_kg,
        validators=ranging(1, 1000),
    )

    class Meta:
        verbose_name = _("probe's constants")
        verbose_name_plural = _("probe's constants")
        constraints = [models.UniqueConstraint(name="one_set_of_constants", fields=["certificate"])]

    def __str__(self) -> str:
        return str(self._meta.verbose_name)

    @property
    def sensitivities_uv(self) -> tuple[Any, ...]:
        return self.sensitivity_1_uv, self.sensitivity_2_uv, self.sensitivity_3_uv

    @property
    def compression_points_mv(self) -> tuple[Any, ...]:
        return self.compression_1_mv, self.compression_2_mv, self.compression_3_mv

    @property
    def probe(self) -> Probe:
        return Probe(
            self.tip_diameter_mm, self.sensor_offset_mm, self.lowest_w_kg, self.highest_w_kg
        )

    def entry_findings(self) -> list[Finding]:
        findings = []
        constants = (self.sensitivities_uv, self.compression_points_mv)
        if any(any(three) != all(three) for three in constants):
            text = gettext_noop("Give a constant for all three sensors, or for none.")
            findings.append(blocking("entry.sensors", "B.3", text))
        if (self.tip_diameter_mm is None) != (self.sensor_offset_mm is None):
            text = gettext_noop("Give both the tip's diameter and the sensor's offset, or neither.")
            findings.append(blocking("entry.tip", "6.3 d", text))
        return findings
