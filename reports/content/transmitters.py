"""The tables of 8.2 a that say what the device transmits with."""

from collections import defaultdict

from django.utils.translation import gettext as _

from reports.content.cells import Table, fixed, plain, sar
from reports.snapshot.data import Data


def carried(device: Data) -> Table:
    bands: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for band, mode, antenna in device.get("transmitters", ()):
        bands[antenna][band].append(mode)
    rows = [
        [antenna, "; ".join(f"{band} ({', '.join(modes)})" for band, modes in its_bands.items())]
        for antenna, its_bands in bands.items()
    ]
    return Table(_("Transmitters"), [_("Antenna"), _("Bands and modes")], rows)


def powers(device: Data) -> Table:
    found = device.get("powers", ())
    rows = [
        [
            *row["transmitter"],
            row["state"],
            _("All") if row["frequency_mhz"] is None else plain(row["frequency_mhz"]),
            fixed(row["measured_dbm"], 2),
            fixed(row["maximum_dbm"], 2),
            fixed(row["duty_factor"], 3),
        ]
        for row in found
    ]
    headers = [_("Band"), _("Mode"), _("Antenna"), _("Power state"), "MHz"]
    headers += [_("Measured power (dBm)"), _("Tune-up limit (dBm)"), _("Duty factor")]
    states = dict.fromkeys(f"{row['state']}: {', '.join(row['exposures'])}" for row in found)
    note = f"{_('Where each power state occurs')}: {'; '.join(states)}"
    return Table(_("Power table"), headers, rows, note)


def not_imported(snapshot: Data) -> Table:
    rows = [
        [
            group["exposure"],
            ", ".join(group["bands"]),
            _("Could not be imported") if group["in_scope"] else _("Outside the procedure"),
            plain(group["mass_g"]),
            sar(group["sar_w_kg"], snapshot["limits"]["limit_w_kg"]),
        ]
        for group in snapshot.get("not_imported", ())
    ]
    headers = [_("Exposure"), _("Bands"), _("Reason"), "g", _("Highest (W/kg)")]
    note = _("These are as the laboratory's files give them. This report does not judge them.")
    return Table(_("Results that this report does not cover"), headers, rows, note)
