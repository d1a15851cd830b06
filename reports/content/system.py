"""The tables of 8.2 b, c and d 4, which are about the measuring system."""

from typing import Any

from django.utils.translation import gettext as _

from dosimetry.limits import MOST_UNCERTAINTY_PCT
from reports.content.cells import Cell, Table, day, deviation, fixed, moment, plain, sar
from reports.snapshot import Data

_ITEM = ("kind", "manufacturer", "model", "serial_number")


def setup(system: Data) -> Table:
    rows = [
        [part["kind"], f"{part['manufacturer']} {part['model']} #{part['serial_number']}"]
        for part in system["parts"]
    ]
    rows.append([_("Software"), system["software"]])
    return Table(f"{system['system']}: {system['name']}", [], rows)


def certificates(snapshot: Data) -> Table:
    headers = [
        _("Equipment"),
        _("Manufacturer"),
        _("Model"),
        _("Serial number"),
        _("Certificate"),
        _("Issuer"),
        _("Calibrated"),
        _("Valid through"),
    ]
    rows = [
        [
            *(c[key] for key in (*_ITEM, "number", "issuer")),
            day(c["calibrated_on"]),
            day(c["valid_until"]),
        ]
        for c in snapshot["certificates"]
    ]
    note = _("These held on the days of the tests, or of the checks and validations they rest on.")
    return Table(_("Calibration"), headers, rows, note)


def instruments(snapshot: Data) -> Table:
    driven = (run["acquisition"] for run in snapshot["runs"] if run["acquisition"])
    rows = dict.fromkeys(tuple(row) for acquisition in driven for row in acquisition["instruments"])
    return Table(_("Instruments, as they identified themselves"), [], [list(row) for row in rows])


def methods(snapshot: Data) -> Table:
    return Table(_("Interpolation and extrapolation"), [], snapshot["methods"])


def dipole_measurements(title: str, records: list[Data]) -> Table:
    headers = [
        _("System"),
        _("Measured at"),
        _("Dipole"),
        "MHz",
        "mW",
        "s (mm)",
        "RL (dB)",
        "g",
        "SAR (W/kg)",
        _("For 1 W"),
        _("Target"),
        _("Deviation (%)"),
        _("Tolerance (%)"),
    ]
    rows = [
        [
            record["system"],
            moment(record["measured_at"]),
            record["dipole"],
            plain(record["frequency_mhz"]),
            plain(record["forward_power_mw"]),
            plain(record["spacing_mm"]),
            fixed(record["return_loss_db"], 1, 20),
            plain(result["mass_g"]),
            sar(result["measured_w_kg"]),
            fixed(result["per_watt"], 2),
            fixed(result["target_per_watt"], 2),
            deviation(result["deviation_pct"], result["tolerance_pct"]),
            plain(round(result["tolerance_pct"], 2)),
        ]
        for record in records
        for result in record["results"]
    ]
    return Table(title, headers, rows)


def budget(table: Data) -> Table:
    headers = [
        _("Source"),
        _("Clause"),
        "± %",
        _("Distribution"),
        _("Divisor"),
        "ci (1 g)",
        "ci (10 g)",
        "ui (1 g), %",
        "ui (10 g), %",
        "νi",
    ]
    rows: list[list[Any]] = [
        [
            row["source"],
            row["clause"],
            fixed(row["tolerance_pct"], 2),
            row["distribution"],
            fixed(row["divisor"], 2),
            plain(row["ci_1g"]),
            plain(row["ci_10g"]),
            fixed(row["standard_1g"], 2),
            fixed(row["standard_10g"], 2),
            "∞" if row["dof"] is None else plain(row["dof"]),
        ]
        for row in table["rows"]
    ]
    totals, blank = (table["total_1g"], table["total_10g"]), Cell("")
    lines = {
        _("Combined standard uncertainty"): [fixed(t["combined_pct"], 2) for t in totals],
        _("Effective degrees of freedom"): [
            Cell("∞") if t["dof"] is None else fixed(t["dof"], 0) for t in totals
        ],
        _("Coverage factor k"): [fixed(t["k"], 2) for t in totals],
        _("Expanded uncertainty U"): [
            fixed(t["expanded_pct"], 2, MOST_UNCERTAINTY_PCT) for t in totals
        ],
    }
    rows += [[name, *[blank] * 6, *cells, blank] for name, cells in lines.items()]
    note = _("N normal, R rectangular, T triangular, U U-shaped. Confidence level: 95 percent.")
    return Table(_("Table 3: %(name)s") % {"name": table["name"]}, headers, rows, note, len(lines))
