from collections.abc import Sequence
from dataclasses import asdict, fields
from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils.translation import gettext as _
from django.utils.translation import gettext_noop

from dosimetry.area import evaluate_area
from dosimetry.bounds import shown_sar
from dosimetry.cubes import CONSTRUCTIONS, DEFAULT_CONSTRUCTION
from dosimetry.findings import Finding, Refusal, refusal, warning
from dosimetry.limits import LIMIT_SETS
from dosimetry.probe import Conversion, Probe
from dosimetry.scans import AreaScan, ZoomScan
from dosimetry.zoom import DEFAULT_METHOD, METHODS, evaluate_zoom, method_named
from measurements.scan_files import Calibration, hidden_in_scan, read_scan
from records.language import as_data, say_with_clause
from sarlab_site.management import computing


def _conversion(options: dict[str, Any]) -> Conversion:
    given = {field.name: options[field.name] for field in fields(Conversion)}
    if missing := [f"--{name}".replace("_", "-") for name, value in given.items() if value is None]:
        text = gettext_noop("The file holds voltages. Converting them needs %(options)s.")
        raise refusal("scan.needs_constants", "B.3", text, options=", ".join(missing))
    return Conversion(**given)


class Command(computing.Command):
    help = "Evaluate zoom scans to 1 g and 10 g SAR, and area scans to their peaks."
    _hidden: Sequence[Finding] = ()  # of the file at hand

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE", help="CSV or xlsx")
        parser.add_argument("--method", default=DEFAULT_METHOD, help=", ".join(METHODS))
        parser.add_argument("--method-version", metavar="N", help="by default the newest")
        parser.add_argument("--cube", default=DEFAULT_CONSTRUCTION, choices=list(CONSTRUCTIONS))
        parser.add_argument(
            "--tip-mm",
            type=float,
            nargs=2,
            metavar=("DIAMETER", "OFFSET"),
            default=(None, None),
            help="the probe's tip, and the distance from it to the sensors",
        )
        parser.add_argument(
            "--range-w-kg",
            type=float,
            nargs=2,
            metavar=("LOWEST", "HIGHEST"),
            default=(),
            help="the probe's detection limits",
        )
        voltages = parser.add_argument_group("for files of voltages")
        voltages.add_argument(
            "--sensitivities-uv", type=float, nargs=3, metavar="N", help="in µV/(V/m)²"
        )
        voltages.add_argument("--compression-points-mv", type=float, nargs=3, metavar="N")
        voltages.add_argument("--conversion-factor", type=float, metavar="N")
        voltages.add_argument("--conductivity-s-m", type=float, metavar="N")
        voltages.add_argument("--crest-factor", type=float, default=1.0, metavar="N")

    def handle(self, *, files: list[str], method: str, cube: str, **options: Any) -> None:
        version = method_named(method, options["method_version"]).version
        probe = Probe(*options["tip_mm"], *options["range_w_kg"])
        calibration = Calibration(lambda: _conversion(options))
        errors: list[str] = []
        for name in files:
            try:
                scan = read_scan(name, content := computing.read_file(name), calibration)
                self._hidden = hidden_in_scan(name, content)
            except Refusal as refused:
                errors += map(say_with_clause, refused.findings)
            except CommandError as unreadable:
                errors.append(str(unreadable))
            else:
                if isinstance(scan, AreaScan):
                    self.area(name, scan, probe)
                else:
                    self.zoom(name, scan, method, cube, probe, version)
        if errors:
            raise CommandError("\n".join(errors))

    def zoom(
        self,
        name: str,
        scan: ZoomScan,
        method: str,
        cube: str,
        probe: Probe,
        version: str | None = None,
    ) -> None:
        result = evaluate_zoom(scan, method, cube, probe, version=version)
        data = {
            "file": name,
            "kind": "zoom",
            "method": method,
            "method_version": method_named(method, version).version,
            "cube": cube,
            "sar_1g": result.sar_w_kg(1),
            "sar_10g": result.sar_w_kg(10),
            "error_1g_pct": result.error_pct.get(1),
            "error_10g_pct": result.error_pct.get(10),
            "cubes": [asdict(best) for best in result.cubes.values()],
            "findings": as_data(findings := [*self._hidden, *result.findings]),
        }
        shown = []
        for mass_g in (1, 10):
            limits = [s.limit_w_kg for s in LIMIT_SETS.values() if s.mass_g == mass_g]
            value = result.sar_w_kg(mass_g)
            text = _("not enclosed") if value is None else f"{shown_sar(value, *limits)} W/kg"
            shown.append(f"{mass_g} g {text}")
        line = f"{name}: {', '.join(shown)} ({method})"
        self.emit(data, line, *computing.finding_lines(findings))

    def area(self, name: str, scan: AreaScan, probe: Probe) -> None:
        result = evaluate_area(scan, probe)
        text = gettext_noop("This is an area scan. The 1 g and 10 g values need a zoom scan.")
        findings = [*self._hidden, *result.findings, warning("scan.not_zoom", "6.3 d", text)]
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
        self.emit(data, *lines, *computing.finding_lines(findings))
