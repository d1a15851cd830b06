from dataclasses import asdict
from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from dosimetry.area import evaluate_area
from dosimetry.bounds import shown_sar
from dosimetry.findings import Refusal, warning
from dosimetry.limits import LIMIT_SETS
from dosimetry.scans import AreaScan, ZoomScan
from dosimetry.zoom import DEFAULT_METHOD, METHODS, evaluate_zoom, method_named
from measurements.scan_files import read_scan
from records.language import as_data, say_with_clause
from sarlab_site.management import base


class Command(base.Command):
    help = "Evaluate zoom scans to 1 g and 10 g SAR, and area scans to their peaks."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE", help="CSV or xlsx")
        parser.add_argument("--method", default=DEFAULT_METHOD, help=", ".join(METHODS))

    def handle(self, *, files: list[str], method: str, **options: Any) -> None:
        method_named(method)
        errors: list[str] = []
        for name in files:
            try:
                scan = read_scan(name, base.read_file(name))
            except Refusal as refused:
                errors += map(say_with_clause, refused.findings)
            except CommandError as unreadable:
                errors.append(str(unreadable))
            else:
                if isinstance(scan, AreaScan):
                    self.area(name, scan)
                else:
                    self.zoom(name, scan, method)
        if errors:
            raise CommandError("\n".join(errors))

    def zoom(self, name: str, scan: ZoomScan, method: str) -> None:
        result = evaluate_zoom(scan, method)
        data = {
            "file": name,
            "kind": "zoom",
            "method": method,
            "method_version": METHODS[method].version,
            "sar_1g": result.sar_w_kg(1),
            "sar_10g": result.sar_w_kg(10),
            "cubes": [asdict(cube) for cube in result.cubes.values()],
            "findings": as_data(result.findings),
        }
        shown = []
        for mass_g in (1, 10):
            limits = [s.limit_w_kg for s in LIMIT_SETS.values() if s.mass_g == mass_g]
            value = result.sar_w_kg(mass_g)
            text = _("not enclosed") if value is None else f"{shown_sar(value, *limits)} W/kg"
            shown.append(f"{mass_g} g {text}")
        line = f"{name}: {', '.join(shown)} ({method})"
        self.emit(data, line, *base.finding_lines(result.findings))

    def area(self, name: str, scan: AreaScan) -> None:
        result = evaluate_area(scan)
        text = gettext_noop("This is an area scan. The 1 g and 10 g values need a zoom scan.")
        findings = [*result.findings, warning("scan.not_zoom", "6.3 d", text)]
        data = {
            "file": name,
            "kind": "area",
            "sar_1g": None,
            "sar_10g": None,
            "peaks": [asdict(peak) for peak in result.peaks],
            "findings": as_data(findings),
        }
        lines = [
            f"{name}: {shown_sar(peak.sar_w_kg)} W/kg, "
            f"x = {peak.x_mm:z.1f} mm, y = {peak.y_mm:z.1f} mm"
            for peak in result.peaks
        ]
        self.emit(data, *lines, *base.finding_lines(findings))
