from typing import Any

from django.template.loader import render_to_string
from django.utils import translation
from django.utils.translation import gettext as _

from calibration.models import Certificate, Examination, FrequencyWindow, ProbeData
from measurements.models import Budget
from records.charts import chart_url
from records.language import say_with_clause
from records.models import Laboratory
from records.number_fields import described
from reports.certificates.steps import Steps, latest_steps
from reports.content import Table
from reports.content.cells import Cell, fixed, plain
from reports.document import marks
from reports.typesetting.engine import typeset


def render_certificate(
    certificate: Certificate, constants: ProbeData, windows: list[FrequencyWindow], steps: Steps
) -> bytes:
    laboratory = Laboratory.current()
    with translation.override(certificate.language):
        identity = _identity(certificate, laboratory, steps, constants.temperature_c)
        cover = [identity, _sensors(constants), _windows(windows)]
        budgets = [_uncertainties(steps), *(_budget(budget) for budget in steps.budgets)]
        # Findings name their steps in the language in which they were made.
        remarks = steps.findings and latest_steps(certificate.equipment).findings
        context = {
            "certificate": certificate,
            "laboratory": laboratory,
            "marks": marks(is_draft=not certificate.approved_by, simulated=laboratory.is_demo),
            "cover": cover,
            "steps": [_step(examination) for examination in steps.examinations],
            "budgets": budgets,
            "remarks": [say_with_clause(finding) for finding in remarks],
            "comparisons": steps.comparisons and _comparisons(steps),
        }
        return typeset(render_to_string("reports/certificate.html", context))


def _identity(
    certificate: Certificate, laboratory: Laboratory, steps: Steps, celsius: float | None
) -> Table:
    probe = certificate.equipment
    rows = [
        [_("Laboratory"), f"{laboratory.name}\n{laboratory.address}"],
        [_("Certificate number"), certificate.number],
        [_("Probe"), f"{probe.manufacturer} {probe}"],
        [_("Calibrated"), str(certificate.calibrated_on)],
        [_("Valid through"), str(certificate.valid_until)],
        [_("Liquid temperature (°C)"), _("Not recorded") if celsius is None else f"{celsius:g}"],
        [_("Tested by"), ", ".join(dict.fromkeys(str(e.made_by) for e in steps.examinations))],
        [_("Drafted by"), str(certificate.made_by)],
        [_("Approved by"), str(certificate.approved_by or "")],
    ]
    return Table("", [], rows)


def _sensors(constants: ProbeData) -> Table:
    rows = [
        [
            f"{_('Sensitivity in air')} (µV/(V/m)²)",
            *(fixed(v, 4) for v in constants.sensitivities_uv),
        ],
        [f"{_('Compression point')} (mV)", *(fixed(v, 1) for v in constants.compression_points_mv)],
    ]
    note = _(
        "Range: %(lowest)s to %(highest)s W/kg. "
        "Tip: %(tip)s mm across, %(offset)s mm from the sensors."
    ) % {
        "lowest": f"{constants.lowest_w_kg:.3g}",
        "highest": f"{constants.highest_w_kg:.4g}",
        "tip": f"{constants.tip_diameter_mm:g}",
        "offset": f"{constants.sensor_offset_mm:g}",
    }
    return Table(_("Sensors"), ["", "1", "2", "3"], rows, note)


def _windows(windows: list[FrequencyWindow]) -> Table:
    rows = [
        [
            plain(w.low_mhz),
            plain(w.high_mhz),
            fixed(w.conversion_factor, 3),
            *(fixed(k, 4) for k in w.direct_uv),
        ]
        for w in sorted(windows, key=lambda window: window.low_mhz)
    ]
    headers = [_("From (MHz)"), _("To (MHz)"), _("Conversion factor"), "K1", "K2", "K3"]
    return Table(_("In head liquid"), headers, rows, _("K is a direct sensitivity, in µV/(V/m)²."))


def _uncertainties(steps: Steps) -> Table:
    rows: list[list[Any]] = [
        [
            str(found.examination),
            fixed(found.budget.totals[1].combined_pct, 2),
            fixed(found.added_pct, 2),
            fixed(found.total.k, 2),
            fixed(found.total.expanded_pct, 2),
        ]
        for found in steps.sensitivities
        if found.budget
    ]
    headers = [_("Method"), _("Budget, u (%)"), _("Readings, u (%)"), "k", "U (%)"]
    note = _(
        "U combines the method's budget with the uncertainty that the readings themselves show."
    )
    return Table(_("Sensitivity in the liquid"), headers, rows, note)


def _comparisons(steps: Steps) -> Table:
    rows = [
        [
            shown["step"],
            shown["other"],
            Cell(shown["pct"], each.largest_pct),
            f"±{shown['allowed']}",
        ]
        for each in steps.comparisons
        for shown in [each.shown]
    ]
    headers = ["", _("Compared with"), _("Difference (%)"), _("Expected (%)")]
    note = _(
        "The sensor that differs most is shown. A higher constant makes SAR read lower. "
        "In the liquid, ηγ or K is compared where it is known."
    )
    return Table(_("Other results and the last certificate"), headers, rows, note)


def _step(examination: Examination) -> dict[str, Any]:
    outcome, procedure = examination.outcome, examination.procedure
    rows = [
        [f"{_(f.label)} {f.mark}", Cell(f.shown, f.value), Cell(f.unit), Cell(f.allowed)]
        for f in outcome.figures
    ]
    inputs = "; ".join(
        f"{label}: {value}" for label, value in described(procedure.fields, examination.inputs)
    )
    # A certificate is drafted only once the gain's examination has been entered.
    doubts = [f for f in outcome.warnings if f.code != "calibration.gain_unexamined"]
    note = "\n".join(filter(None, [inputs, *map(say_with_clause, doubts)]))
    table = Table("", ["", _("Value"), _("Unit"), _("Allowed")], rows, note)
    title = f"{examination} ({procedure.clause})"
    if procedure.equipment_kind != "probe":
        title = f"{examination.equipment}: {title}"
    return {"title": title, "table": table, "chart": outcome.chart and chart_url(outcome.chart)}


def _budget(budget: Budget) -> Table:
    rows: list[list[Any]] = [
        [
            str(row),
            fixed(row.tolerance_pct, 2),
            row.distribution,
            fixed(row.component.effective_divisor, 2),
            plain(row.ci_1g),
            plain(row.dof) if row.dof else "∞",
            fixed(row.component.standard_pct(1), 2),
        ]
        for row in budget.ordered_rows
    ]
    total = budget.totals[1]
    for name, value in (
        (_("Combined standard uncertainty"), total.combined_pct),
        (_("Coverage factor k"), total.k),
        (_("Expanded uncertainty U"), total.expanded_pct),
    ):
        rows.append([name, *[Cell("")] * 5, fixed(value, 2)])
    headers = [_("Source"), "± %", _("Distribution"), _("Divisor"), "ci", "νi", "ui (%)"]
    return Table(str(budget), headers, rows, total_rows=3)
