"""Whether certificates and liquids held throughout a measurement."""

from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta

from django.utils.translation import gettext_noop as _

from calibration.models import Certificate, CheckInterval, Equipment, LiquidBatch, LiquidCheck
from dosimetry import liquid
from dosimetry.bounds import between
from dosimetry.findings import Finding, blocking, blocks
from records.archive import Archive
from records.models import Laboratory, ValidityPeriods


@dataclass(frozen=True)
class Span:
    """When a measurement started and ended. Rules look at these, never at the present."""

    start: datetime
    end: datetime
    archive: Archive = field(default_factory=Archive)

    def instant(self, moment: datetime) -> "Span":
        return Span(moment, moment, self.archive)

    @property
    def laboratory(self) -> Laboratory:
        return self.archive.laboratory

    @property
    def periods(self) -> ValidityPeriods:
        return self.archive.periods_at(self.start)

    @property
    def when(self) -> str:
        return self.laboratory.clock(self.start)


def hours_after(moment: datetime, hours: int) -> datetime:
    """Elapsed hours; adding to a local time would count a change of the clocks."""
    return moment.astimezone(UTC) + timedelta(hours=hours)


@dataclass
class Certified:
    """The certificates that equipment relied on, and what was wrong with them."""

    certificates: list[Certificate] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    def require(self, equipment: Equipment | None, span: Span) -> Certificate | None:
        """5.3: the latest calibration before the start must hold through the day of the end."""
        if equipment is None:
            return None
        certificate = span.archive.latest(Certificate, span.start, equipment=equipment)
        if certificate is None:
            text = _("%(item)s has no approved certificate at %(when)s. Record and approve one.")
            self._add(blocking("certificate.missing", "5.3", text, item=equipment, when=span.when))
            return None
        if certificate not in self.certificates:
            self.certificates.append(certificate)
        if (day := span.laboratory.day_of(span.end)) > certificate.valid_until:
            text = _(
                "Certificate %(number)s of %(item)s holds through %(last)s, not on %(day)s. "
                "Have it calibrated."
            )
            values = {"number": certificate.number, "last": certificate.valid_until, "day": day}
            self._add(blocking("certificate.expired", "5.3", text, item=equipment, **values))
        return certificate

    def require_probe(
        self, probe: Equipment, span: Span, frequency_mhz: float
    ) -> Certificate | None:
        """5.3: a probe is calibrated at the frequency at which it is used."""
        certificate = self.require(probe, span)
        if certificate and not certificate.window_at(frequency_mhz):
            text = _(
                "%(item)s is calibrated for %(ranges)s, not for %(mhz)s MHz. "
                "Use a probe that is calibrated there."
            )
            ranges = ", ".join(map(str, certificate.windows.all()))
            values = {"item": probe, "ranges": ranges, "mhz": frequency_mhz}
            self._add(blocking("probe.frequency", "5.3", text, **values))
        return certificate

    def _add(self, finding: Finding) -> None:
        if finding not in self.findings:
            self.findings.append(finding)


def batch_findings(batch: LiquidBatch, span: Span, frequency_mhz: float) -> list[Finding]:
    findings = []
    if not batch.holds_at(span.start):
        text = _("Liquid %(batch)s is not an approved batch at %(when)s. Use one that is.")
        findings.append(blocking("batch.not_approved", "5.2.4", text, batch=batch, when=span.when))
    if batch.use_until and span.laboratory.day_of(span.end) > batch.use_until:
        text = _("Liquid %(batch)s was to be used through %(last)s. Use a fresh batch.")
        findings.append(blocking("batch.expired", "5.2.4", text, batch=batch, last=batch.use_until))
    if not between(frequency_mhz, batch.low_mhz, batch.high_mhz):
        text = _(
            "Liquid %(batch)s is made for %(low)s to %(high)s MHz, not for %(mhz)s MHz. "
            "Use another batch."
        )
        values = {"low": batch.low_mhz, "high": batch.high_mhz, "mhz": frequency_mhz}
        findings.append(blocking("batch.frequency", "5.2.4", text, batch=batch, **values))
    return findings


@dataclass
class CheckedLiquid:
    check: LiquidCheck | None = None
    measured: liquid.Dielectric | None = None
    interval: CheckInterval | None = None
    findings: list[Finding] = field(default_factory=list)


def checked_liquid(batch: LiquidBatch, span: Span, frequency_mhz: float) -> CheckedLiquid:
    """6.1.1: the latest check that covers the frequency, if it passed and is fresh at the end."""
    result = CheckedLiquid()
    reach_mhz = frequency_mhz * (liquid.NEIGHBOUR_PCT + 1) / 100
    near = (frequency_mhz - reach_mhz, frequency_mhz + reach_mhz)
    for check in span.archive.checks_until(
        LiquidCheck, span.end, batch=batch, readings__frequency_mhz__range=near
    ):
        measured = liquid.measured_at(check.dielectrics, frequency_mhz)
        if measured and check.measured_at <= span.start:
            result.check, result.measured = check, measured
            result.findings += liquid.tolerance_findings(measured)
            _require_fresh(result, check, span)
            return result
        # A later check cannot vouch for the run if it came during it, or missed its
        # frequency. It can still show that the liquid had gone off.
        nearest = [measured] if measured else liquid.neighbours(check.dielectrics, frequency_mhz)
        if nearest and not blocks(result.findings):
            result.findings += [f for f in liquid.tolerance_findings(nearest[0]) if f.blocking]
    text = _(
        "Liquid %(batch)s has no check before %(when)s that covers %(mhz)s MHz. "
        "Check it at that frequency, or on both sides of it."
    )
    values = {"batch": batch, "when": span.when, "mhz": frequency_mhz}
    result.findings.append(blocking("liquid_check.missing", "6.1.1", text, **values))
    return result


def _require_fresh(result: CheckedLiquid, check: LiquidCheck, span: Span) -> None:
    hours = span.periods.liquid_check_hours
    if span.end > hours_after(check.measured_at, hours):
        result.interval = span.archive.latest(CheckInterval, span.start, batch=check.batch_id)
        hours = result.interval.hours if result.interval else hours
    if span.end > (lapse := hours_after(check.measured_at, hours)):
        text = _(
            "The liquid check of %(checked)s holds for %(hours)s h, until %(lapse)s. "
            "Check the liquid again before measuring."
        )
        clock = span.laboratory.clock
        values = {"checked": clock(check.measured_at), "hours": hours, "lapse": clock(lapse)}
        result.findings.append(blocking("liquid_check.lapsed", "6.1.1", text, **values))
