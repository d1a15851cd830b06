"""A new calibration beside the other methods' results, and beside the last certificate."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import hypot

from django.utils.translation import gettext_noop

from calibration.examinations import annex_b
from calibration.models import Certificate, Examination
from dosimetry import bounds
from dosimetry.findings import Finding, blocking, warning
from records.archive import Archive
from reports.certificates._sensitivities import Borne

# One conversion factor commonly serves this far, so results so near are of the same thing.
_NEAR_MHZ = 50
# No budget covers a sensor's own constants, and the annex gives no bound.
_SENSOR_CHANGE_PCT = 10


@dataclass(frozen=True)
class Comparison:
    step: Examination
    other: Examination | Certificate
    differences_pct: tuple[float, ...]  # of each sensor; more means that SAR will read lower
    allowed_pct: float

    @property
    def largest_pct(self) -> float:
        return max(self.differences_pct, key=abs)

    @property
    def agrees(self) -> bool:
        return bounds.within(self.largest_pct, self.allowed_pct)

    @property
    def shown(self) -> dict[str, str]:
        allowed = bounds.shown(self.allowed_pct, abs(self.largest_pct))
        return {
            "step": str(self.step),
            "other": self.other.number if isinstance(self.other, Certificate) else str(self.other),
            "pct": bounds.shown_deviation(self.largest_pct, float(allowed)),
            "allowed": allowed,
        }


def compared(
    chosen: Sequence[Borne], results: Sequence[Borne], archive: Archive
) -> tuple[list[Comparison], list[Finding]]:
    """`results` are all the campaign's sensitivities in the liquid that passed, chosen or not."""
    comparisons: list[Comparison] = []
    findings: list[Finding] = []
    for step in (step for step in chosen if step.examination.passed):
        examination = step.examination
        earlier = archive.in_force(
            Certificate, examination.measured_at, equipment=examination.equipment
        )
        if examination.kind in (annex_b.COMPRESSION, annex_b.AIR):
            if last := next(_with_sensors(examination, earlier), None):
                comparisons.append(last)
                findings += [] if last.agrees else [_changed(last)]
        elif step in results and step.budget and step.is_sound:
            others, is_confirmed = list(_with_others(step, results)), False
            for other, comparison in others:
                is_repeat = other.kind == examination.kind
                comparisons.append(comparison)
                if not comparison.agrees:
                    findings.append(_disagreeing(comparison, is_repeat))
                elif not is_repeat or _is_fresh(other, examination, archive):
                    is_confirmed = True
            if last := next(_with_certificates(step, earlier), None):
                comparisons.append(last)
                if not (
                    is_confirmed or bounds.at_most(max(last.differences_pct), last.allowed_pct)
                ):
                    findings.append(_unconfirmed(last))
                elif not last.agrees:
                    findings.append(_changed(last))
    return comparisons, findings


def _differences(new: Sequence[float], old: Sequence[float]) -> tuple[float, ...]:
    return tuple(bounds.deviation_pct(*pair) for pair in zip(new, old, strict=True))


def _with_others(step: Borne, results: Sequence[Borne]) -> Iterator[tuple[Examination, Comparison]]:
    ours, mhz = step.total.expanded_pct, step.examination.inputs["frequency_mhz"]
    for result in results:
        other = result.examination
        is_near = abs(other.inputs["frequency_mhz"] - mhz) <= _NEAR_MHZ
        if is_near and result.is_sound and other != step.examination:
            # A method without a budget is taken to be as good as ours.
            allowed = hypot(ours, result.total.expanded_pct, 0 if result.budget else ours)
            differences = _differences(step.in_liquid_uv, result.in_liquid_uv)
            yield other, Comparison(step.examination, other, differences, allowed)


def _is_fresh(repeat: Examination, examination: Examination, archive: Archive) -> bool:
    """Made on another day, and not the same readings entered twice."""
    days = {archive.laboratory.day_of(made.measured_at) for made in (repeat, examination)}
    first, second = (made.outcome.figures[0].value for made in (repeat, examination))
    return len(days) == 2 and first != second


def _with_certificates(step: Borne, certificates: Sequence[Certificate]) -> Iterator[Comparison]:
    """A certificate's uncertainty is not on record, so it is taken to be as large as ours."""
    examination, allowed = step.examination, hypot(*[step.total.expanded_pct] * 2)
    factor = examination.outcome.get("conversion_factor")
    for certificate in certificates:
        if not (window := certificate.window_at(examination.inputs["frequency_mhz"])):
            continue
        factors, data = (window.conversion_factors * 3)[:3], certificate.probe_data
        if all(window.direct_uv):
            differences = _differences(step.in_liquid_uv, window.direct_uv)
        elif factors and data and all(data.sensitivities_uv):
            theirs = [a * b for a, b in zip(factors, data.sensitivities_uv, strict=True)]
            differences = _differences(step.in_liquid_uv, theirs)
        elif factors and factor:
            differences = _differences([factor] * 3, factors)
        else:
            continue
        yield Comparison(examination, certificate, differences, allowed)


def _with_sensors(step: Examination, certificates: Sequence[Certificate]) -> Iterator[Comparison]:
    is_air = step.kind == annex_b.AIR
    ours = step.outcome.of_sensors("sensitivity" if is_air else "compression")
    for certificate in certificates:
        data = certificate.probe_data
        if data and all(theirs := data.sensitivities_uv if is_air else data.compression_points_mv):
            yield Comparison(step, certificate, _differences(ours, theirs), _SENSOR_CHANGE_PCT)


def _disagreeing(comparison: Comparison, is_repeat: bool) -> Finding:
    """A repeat replaces its forerunner. Of two methods, nothing says which is right."""
    text = gettext_noop(
        "“%(step)s” differs by %(pct)s %% from “%(other)s”; their uncertainties allow "
        "±%(allowed)s %%. Find the one that is wrong, and withdraw it."
    )
    finding = warning if is_repeat else blocking
    return finding("calibration.disagreement", "B.3", text, **comparison.shown)


def _unconfirmed(comparison: Comparison) -> Finding:
    text = gettext_noop(
        "“%(step)s” differs by %(pct)s %% from certificate %(other)s, where ±%(allowed)s %% is "
        "expected, so SAR would read lower. Confirm it by another method, or on another day."
    )
    return blocking("calibration.unconfirmed", "B.3", text, **comparison.shown)


def _changed(comparison: Comparison) -> Finding:
    text = gettext_noop(
        "“%(step)s” differs by %(pct)s %% from certificate %(other)s, where ±%(allowed)s %% is "
        "expected. Review the work that relied on that certificate."
    )
    return warning("calibration.changed", "B.3", text, **comparison.shown)
