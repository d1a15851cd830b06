"""What the records say of the measurement that a plot shows, and where the two differ."""

from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext_noop as _

from calibration.liquid_validity import checked_liquid
from calibration.models import Certificate, LiquidBatch, MeasuringSystem, SystemSetup
from calibration.validity import Span
from dosimetry.findings import Finding, blocking, distinct
from dosimetry.plot_rules import Recorded, plot_findings
from measurements.models import Evaluation, Plot, Position, Run, SystemCheck
from records.archive import Archive


def standing(plots: Iterable[Plot]) -> list[Plot]:
    return [plot for plot in plots if not plot.withdrawn_at]


def run_plot_findings(
    run: Run, result: Evaluation | None, plots: Iterable[Plot], archive: Archive
) -> list[Finding]:
    if not (plots := standing(plots)):
        return []
    span, frequency_mhz = Span(run.started_at, run.ended_at, archive), run.condition.frequency_mhz
    recorded = Recorded(
        **_circumstances(run.system, run.batch, span, frequency_mhz),
        sar_1g=result.sar_1g if result else None,
        sar_10g=result.sar_10g if result else None,
        drift_db=run.drift_db,
        ambient_range_c=(run.ambient_start_c, run.ambient_end_c),
        liquid_range_c=(run.liquid_start_c, run.liquid_end_c),
    )
    elsewhere = [plot for plot in plots if plot.position not in ("", run.condition.position)]
    text = _(
        "The plot is of another position: %(term)s. Correct the record, or attach the right plot."
    )
    return _compared(plots, recorded) + [
        blocking("plot.position", "6.1.4", text, term=_term_for(plot.position))
        for plot in elsewhere
    ]


def _term_for(position: str) -> str:
    return position.replace("_", " ").capitalize() if position in Position.values else position


def check_plot_findings(
    check: SystemCheck, plots: Iterable[Plot], archive: Archive
) -> list[Finding]:
    if not (plots := standing(plots)):
        return []
    span = Span(check.measured_at, check.measured_at, archive)
    liquid_check = checked_liquid(check.batch, span, check.frequency_mhz).check
    recorded = Recorded(
        **_circumstances(check.system, check.batch, span, check.frequency_mhz),
        sar_1g=check.sar_1g,
        sar_10g=check.sar_10g,
        forward_power_mw=check.forward_power_mw,
        dipole_serial=check.dipole.serial_number,
        liquid_range_c=(liquid_check.temperature_c,) * 2 if liquid_check else None,
    )
    return _compared(plots, recorded)


def _compared(plots: list[Plot], recorded: Recorded) -> list[Finding]:
    return distinct(
        f for plot in plots for f in (*plot_findings(plot.said, recorded), *plot.doubts)
    )


def _circumstances(
    system: MeasuringSystem, batch: LiquidBatch, span: Span, frequency_mhz: float
) -> dict[str, Any]:
    archive, day_of = span.archive, span.laboratory.day_of
    known: dict[str, Any] = {"day": day_of(span.start), "last_day": day_of(span.end)}
    known["frequency_mhz"] = frequency_mhz
    if measured := checked_liquid(batch, span, frequency_mhz).measured:
        known |= measured._asdict()
    if (setup := archive.latest(SystemSetup, span.start, system=system)) is None:
        return known
    for part in ("probe", "readout"):
        known[f"{part}_serial"] = (item := getattr(setup, part)).serial_number
        if certificate := archive.latest(Certificate, span.start, equipment=item):
            known[f"{part}_calibrated_on"] = certificate.calibrated_on
            if part == "probe" and (window := certificate.window_at(frequency_mhz)):
                known["conversion_factors"] = window.conversion_factors
    return known
