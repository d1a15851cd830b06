from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils.translation import gettext as _

from dosimetry.findings import Refusal
from measurements.importing.plot_files import ReadPlot, read_plots
from records.language import as_data, say_with_clause
from sarlab_site.management import computing


class Command(computing.Command):
    help = "Read the plot pages of a DASY4 or DASY5 scanner."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE", help="PDF, docx or text")

    def handle(self, *, files: list[str], **options: Any) -> None:
        errors: list[str] = []
        for name in files:
            try:
                found = read_plots(name, computing.read_file(name), pictures=False)
            except Refusal as refused:
                errors += map(say_with_clause, refused.findings)
            except CommandError as unreadable:
                errors.append(str(unreadable))
            else:
                for read in found.plots:
                    self._show(name, read)
                for finding in found.findings:
                    self.stderr.write(say_with_clause(finding))
        if errors:
            raise CommandError("\n".join(errors))

    def _show(self, name: str, read: ReadPlot) -> None:
        plot = read.plot
        data = {
            "file": name,
            **{key: None if value == "" else value for key, value in plot.to_json().items()},
            "cubes": len(plot.cubes),
            "zoom_scans": plot.to_json()["cubes"],
            "is_dipole": plot.is_dipole,
            "drift_db": plot.drift_db,
            "sar_1g": plot.sar_1g,
            "sar_10g": plot.sar_10g,
            "findings": as_data(read.findings),
        }
        figures = (
            ("{}", plot.date),
            ("{:.10g} MHz", plot.frequency_mhz),
            ("σ {:g} S/m", plot.conductivity_s_m),
            ("εr {:g}", plot.permittivity),
            ("1 g {:g} W/kg", plot.sar_1g),
            ("10 g {:g} W/kg", plot.sar_10g),
            (_("normalised to 1 W"), plot.is_normalised or None),
            (_("drift {:+g} dB"), plot.drift_db),
        )
        shown = ", ".join(form.format(value) for form, value in figures if value is not None)
        heading = _("%(file)s, page %(page)s") % {"file": name, "page": plot.page}
        self.emit(
            data, f"{heading}: {plot.title}", f"  {shown}", *computing.finding_lines(read.findings)
        )
