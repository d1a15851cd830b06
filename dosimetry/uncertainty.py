"""Combining an uncertainty budget (7.1, 7.3.1), and the rows of Table 3."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from scipy.special import stdtrit

from dosimetry.bounds import at_least
from dosimetry.findings import refusal
from dosimetry.findings import translatable as _

# 7.1.2. A normal tolerance quoted at k = 2 carries its own divisor.
DIVISORS = {"N": 1.0, "R": math.sqrt(3), "T": math.sqrt(6), "U": math.sqrt(2)}


@dataclass(frozen=True)
class Component:
    source: str
    tolerance_pct: float
    distribution: str
    ci_1g: float = 1.0
    ci_10g: float = 1.0
    dof: float | None = None  # None is infinite
    divisor: float | None = None

    def __post_init__(self) -> None:
        if self.distribution not in DIVISORS:
            text = _("%(source)s: the distribution must be N, R, T or U, not “%(value)s”.")
            raise refusal(
                "budget.distribution", "7.1.2", text, source=self.source, value=self.distribution
            )
        if not (
            at_least(self.tolerance_pct, 0)
            and math.isfinite(self.ci_1g + self.ci_10g)
            and (self.dof is None or at_least(self.dof, 1))
            and (self.divisor is None or at_least(self.divisor, 1))
        ):
            text = _(
                "%(source)s: the tolerance must be 0 or more, the coefficients finite, and the "
                "divisor and degrees of freedom 1 or more."
            )
            raise refusal("budget.value", "7.1.2", text, source=self.source)

    @property
    def effective_divisor(self) -> float:
        return self.divisor or DIVISORS[self.distribution]

    def standard_pct(self, mass_g: int) -> float:
        """Columns h and i of Table 3: tolerance × coefficient ÷ divisor."""
        coefficient = {1: self.ci_1g, 10: self.ci_10g}[mass_g]
        return abs(self.tolerance_pct * coefficient) / self.effective_divisor


class Total(NamedTuple):
    combined_pct: float
    dof: float | None  # None is infinite
    k: float
    expanded_pct: float


def combine(components: Sequence[Component], mass_g: int) -> Total:
    """Root sum of squares, Welch–Satterthwaite, and Student's t at 95 %.

    7.1.3 asks for t below 30 degrees of freedom, where 2 is too small. Up to 60, t still exceeds
    2, so k is the greater of the two throughout and has no step.
    """
    combined = math.hypot(*(component.standard_pct(mass_g) for component in components))
    spread = sum(c.standard_pct(mass_g) ** 4 / c.dof for c in components if c.dof is not None)
    dof = combined**4 / spread if spread else None
    k = 2.0 if dof is None else max(2.0, float(stdtrit(dof, 0.975)))
    return Total(combined, dof, k, k * combined)


class TemplateRow(NamedTuple):
    source: str
    clause: str
    distribution: str
    ci_1g: float = 1.0
    ci_10g: float = 1.0


TABLE_3 = {
    "probe_calibration": TemplateRow(_("Probe calibration"), "7.2.1.1", "N"),
    "isotropy": TemplateRow(_("Isotropy"), "7.2.1.2", "R"),
    "boundary_effect": TemplateRow(_("Boundary effect"), "7.2.1.5", "R"),
    "linearity": TemplateRow(_("Linearity"), "7.2.1.3", "R"),
    "detection_limits": TemplateRow(_("Detection limits"), "7.2.1.4", "R"),
    "readout": TemplateRow(_("Readout electronics"), "7.2.1.6", "N"),
    "response_time": TemplateRow(_("Response time"), "7.2.1.7", "R"),
    "integration_time": TemplateRow(_("Integration time"), "7.2.1.8", "R"),
    "ambient_noise": TemplateRow(_("RF ambient conditions: noise"), "7.2.3.6", "R"),
    "ambient_reflections": TemplateRow(_("RF ambient conditions: reflections"), "7.2.3.6", "R"),
    "positioner": TemplateRow(_("Mechanical limits of the positioner"), "7.2.2.1", "R"),
    "probe_position": TemplateRow(_("Probe position against the shell"), "7.2.2.3", "R"),
    "post_processing": TemplateRow(_("Post-processing"), "7.2.4", "R"),
    "device_position": TemplateRow(_("Positioning of the device"), "7.2.2.4.2", "N"),
    "holder": TemplateRow(_("Device holder"), "7.2.2.4.1", "N"),
    "drift": TemplateRow(_("Drift of output power"), "7.2.3.5", "R"),
    "shell": TemplateRow(_("Phantom shape and thickness"), "7.2.2.2", "R"),
    "conductivity_target": TemplateRow(
        _("Liquid conductivity (target)"), "7.2.3.3", "R", 0.64, 0.43
    ),
    "conductivity_measured": TemplateRow(
        _("Liquid conductivity (measured)"), "7.2.3.3", "N", 0.64, 0.43
    ),
    "permittivity_target": TemplateRow(
        _("Liquid permittivity (target)"), "7.2.3.4", "R", 0.6, 0.49
    ),
    "permittivity_measured": TemplateRow(
        _("Liquid permittivity (measured)"), "7.2.3.4", "N", 0.6, 0.49
    ),
}
