"""The probe's response to power (B.5) and in time (B.7)."""

import numpy as np

from dosimetry.annex_b.sensors import MOST_DEVIATION_DB
from dosimetry.bounds import at_least, at_most, below
from dosimetry.findings import refusal
from dosimetry.findings import translatable as _
from dosimetry.outcomes import Chart, Figure, Outcome, require_steps, series
from dosimetry.scans import Floats

RANGE_W_KG = (0.02, 100.0)
BUDGET_RANGE_W_KG = (0.4, 100.0)  # 7.2.1.3
LEAST_STEP_W_KG = 2.0  # 7.2.1.7, which also meets B.7


def linearity(power_dbm: Floats, sar_w_kg: Floats, clause: str) -> Outcome:
    """B.5.1 and B.5.2: the deviation from SAR in proportion to power, and where it is in ±0.5 dB.

    The line goes through the median reading, so that saturation and noise at the ends do not
    bend it. The detection limits are the ends of the unbroken run of good readings about 1 W/kg.
    """
    require_steps("power_dbm", power_dbm, 1, 10, clause)
    order = np.argsort(power_dbm)
    power_dbm, sar_db = power_dbm[order], 10 * np.log10(np.maximum(sar_w_kg[order], 1e-6))
    in_range = (sar_w_kg[order] >= RANGE_W_KG[0]) & (sar_w_kg[order] <= RANGE_W_KG[1])
    line_db = power_dbm + (np.median((sar_db - power_dbm)[in_range]) if in_range.any() else np.nan)
    line, deviations_db = 10 ** (line_db / 10), sar_db - line_db
    if not (at_most(line[0], RANGE_W_KG[0]) and below(RANGE_W_KG[1], line[-1])):
        text = _("The sweep must start at 0.02 W/kg or less, and end above 100 W/kg.")
        raise refusal("readings.coverage", clause, text)

    def inside(low: float, high: float) -> Floats:
        return deviations_db[[at_least(sar, low) and at_most(sar, high) for sar in line]]

    bad, middle = (
        np.flatnonzero(abs(deviations_db) > MOST_DEVIATION_DB + 1e-9),
        abs(line_db).argmin(),
    )
    first = min(bad[bad <= middle].max(initial=-1) + 1, middle)
    last = max(bad[bad >= middle].min(initial=len(line)) - 1, middle)
    worst_pct = 100 * abs(10 ** (inside(*BUDGET_RANGE_W_KG) / 10) - 1).max()
    figures = [
        Figure(
            "linearity",
            _("Linearity error"),
            float(abs(inside(*RANGE_W_KG)).max()),
            "dB",
            high=MOST_DEVIATION_DB,
        ),
        Figure(
            "lowest", _("Lower detection limit"), float(line[first]), "W/kg", high=RANGE_W_KG[0]
        ),
        Figure(
            "highest",
            _("Upper detection limit"),
            float(line[last]),
            "W/kg",
            low=RANGE_W_KG[1],
            strict=True,
        ),
        Figure("linearity_pct", _("From 0.4 to 100 W/kg, for the budget"), float(worst_pct), "%"),
    ]
    shown = series("SAR", line, deviations_db.clip(-3, 3))
    band = (-MOST_DEVIATION_DB, MOST_DEVIATION_DB)
    return Outcome(clause, figures, Chart("SAR (W/kg)", "ΔSAR (dB)", [shown], band, log_x=True))


def response_time(time_s: Floats, sar_w_kg: Floats) -> Outcome:
    """B.7.1: from the start of the rise to 90 % of the final value, for the first whole pulse.

    The start is the last reading still at rest, so the result errs long by up to one sample.
    """
    require_steps("time_s", time_s, np.inf, 20, "B.7.1")
    order = np.argsort(time_s)
    time_s, sar = time_s[order], sar_w_kg[order]
    high = sar > (sar.min() + sar.max()) / 2
    rises = np.flatnonzero(~high[:-1] & high[1:])
    incomplete = _("The record must show the probe at rest, then a pulse until it has settled.")
    if not len(rises):
        raise refusal("readings.no_pulse", "B.7.1", incomplete)
    # The pulse is 1 s long, and has 1 s of rest before it.
    half = rises[0]
    since = time_s - time_s[half]
    resting, settled = sar[(since > -0.4) & (since < -0.2)], sar[(since > 0.6) & (since < 0.8)]
    if min(len(resting), len(settled)) < 2 or not high[(since > 0.3) & (since < 0.8)].all():
        raise refusal("readings.no_pulse", "B.7.1", incomplete)
    rest, final = resting.mean(), settled.mean()
    if not at_least(final, LEAST_STEP_W_KG):
        text = _("The pulse reaches %(sar)s W/kg. Set the power so that it is 2 W/kg or more.")
        raise refusal("readings.level", "7.2.1.7", text, sar=f"{final:.4g}")
    at_rest = sar[: half + 1] <= rest + max(3 * resting.std(), 0.005 * (final - rest))
    start, level = np.flatnonzero(at_rest).max(initial=0), rest + 0.9 * (final - rest)
    after = half + int((sar[half:] >= level).argmax())
    if after - start < 3:
        text = _("The rise spans fewer than three samples. Record it at shorter intervals.")
        raise refusal("readings.too_coarse", "B.7.1", text)
    reached = np.interp(level, sar[after - 1 : after + 1], time_s[after - 1 : after + 1])
    figures = [
        Figure("response", _("Response time"), float(1000 * (reached - time_s[start])), "ms"),
        Figure("final", _("Final value"), float(final), "W/kg"),
    ]
    near = abs(time_s - reached) < 4 * (reached - time_s[start])
    lines = [
        series("SAR", time_s[near], sar[near]),
        series("90 %", time_s[near][[0, -1]], [level] * 2, joined=True),
    ]
    return Outcome("B.7.1", figures, Chart("t (s)", "SAR (W/kg)", lines))
