"""A system check on the bench (D.2.4, D.2.5)."""

import math

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from calibration.models import Registration, Section
from dosimetry import environment
from dosimetry.findings import Finding, Refusal, blocking, refuse_if_blocked
from dosimetry.limits import LIMIT_SETS
from dosimetry.scan_grids import DIPOLE_OUTLINE, Outline
from instruments import levelling
from instruments.rig import Rig
from measurements.acquiring.console import Console
from measurements.acquiring.scanning import Scanning
from measurements.acquiring.work import Files
from measurements.models import SystemCheck
from measurements.services.system_checks import record_system_check
from records.number_fields import amount


class DipoleCheck(Scanning):
    """The system need not be ready, or it could never return to service."""

    section = Section.FLAT

    @property
    def fields(self) -> dict[str, forms.Field]:
        return {
            "frequency_mhz": amount(_("Frequency (MHz)"), 300, 3000),
            "forward_power_mw": amount(_("Forward power (mW)"), 2, 2000, initial=100),
            "attenuation_db": amount(
                _("Attenuation before PM1 (dB)"),
                0,
                60,
                help_text=_("As calibrated at this frequency (D.2.4 f)."),
            ),
        }

    @property
    def frequency_mhz(self) -> float:
        return float(self.inputs["frequency_mhz"])

    @property
    def roles(self) -> list[str]:
        reflected = ["reflected_meter"] * ("reflected_meter" in self.instruments)
        return [
            "positioner",
            "readout",
            "generator",
            "reference_meter",
            "forward_meter",
            *reflected,
        ]

    def outline(self, registration: Registration) -> Outline:
        return DIPOLE_OUTLINE

    def obstacles(self) -> list[Finding]:
        unnamed = blocking("entry.no_dipole", "D.2.3", gettext_noop("Name the dipole."))
        return super().obstacles() + [unnamed] * (self.acquisition.dipole is None)

    def perform(self, rig: Rig, console: Console) -> None:
        rig.generator.switch_off()
        measuring = self.prepare(rig, console)
        console.ask("meter")
        setting = levelling.set_at_connector(
            rig,
            self.frequency_mhz,
            10 * math.log10(self.inputs["forward_power_mw"]),
            self.inputs["attenuation_db"],
            self.acquisition.bench.most_generator_dbm,
        )
        console.ask("dipole")
        noise_w_kg = measuring.noise_w_kg()
        refuse_if_blocked(environment.noise_findings(noise_w_kg))
        before_dbm, return_loss_db = levelling.feed_dipole(rig, setting)
        scans = self.scan(measuring, LIMIT_SETS["kr-public"])
        after_dbm = rig.forward_meter.power_dbm()
        findings = scans.findings + scans.measurement.findings
        for drift_db in (scans.drift_db, round(after_dbm - before_dbm, 4)):
            findings += environment.drift_findings(drift_db)
        refuse_if_blocked(findings)
        self.acquisition.findings += findings
        self.acquisition.results |= {
            "forward_power_mw": round(setting.forward_mw((before_dbm + after_dbm) / 2), 3),
            "sar_1g": scans.measurement.sar_w_kg[1],
            "sar_10g": scans.measurement.sar_w_kg[10],
            "return_loss_db": return_loss_db,
            "noise_w_kg": noise_w_kg,
            "drift_db": scans.drift_db,
        }

    def record(self, files: Files) -> None:
        acquisition = self.acquisition
        check = SystemCheck(
            system=acquisition.bench.system,
            batch=acquisition.batch,
            dipole=acquisition.dipole,
            power_meter=self.instruments["reference_meter"].equipment,
            frequency_mhz=self.frequency_mhz,
            measured_at=acquisition.ended_at,
            **{key: acquisition.results[key] for key in ("forward_power_mw", "sar_1g", "sar_10g")},
        )
        try:
            acquisition.system_check = record_system_check(acquisition.made_by, check)
            acquisition.findings += check.findings
        except Refusal as refused:
            # Without a target yet, these very values are what a validation is entered from.
            acquisition.findings += refused.findings
