from dataclasses import fields
from datetime import date
from typing import Any

from django.core.management import CommandError, CommandParser

from dosimetry.findings import Refusal, blocks
from measurements.importing.result_sheets import ResultRow, read_results
from records.language import as_data, say_with_clause
from sarlab_site.management import computing


class Command(computing.Command):
    help = "The results in a laboratory's own tables, with the reported SAR computed again."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("files", nargs="+", metavar="FILE", help="xlsx, or a text table")

    def handle(self, *, files: list[str], **options: Any) -> None:
        faults = []
        for name in files:
            try:
                faults += self._print(name)
            except Refusal as refused:
                faults.append(" ".join(map(say_with_clause, refused.findings)))
            except CommandError as error:
                faults.append(str(error))
        if faults:
            raise CommandError("\n".join(faults))

    def _print(self, name: str) -> list[str]:
        found = read_results(name, computing.read_file(name))
        for row in found.rows:
            data = {field.name: _as_json(getattr(row, field.name)) for field in fields(row)}
            data |= {"file": name, "findings": as_data(row.findings)}
            self.emit(data, _line(row, name), *computing.finding_lines(row.findings))
        for line in computing.finding_lines([f for f in found.findings if not f.blocking]):
            self.stderr.write(f"{name}:{line[1:]}")
        if not found.rows:
            unknown = ", ".join(f"“{question.text}”" for question in found.questions)
            return [f"{name}: No result was found. These columns are not known: {unknown}."]
        reasons = [say_with_clause(finding) for finding in found.findings if finding.blocking]
        return [f"{name}: {' '.join(reasons)}"] if blocks(found.findings) else []


def _as_json(value: Any) -> Any:
    return value.isoformat() if isinstance(value, date) else None if value == "" else value


def _line(row: ResultRow, name: str) -> str:
    figures = {
        "{:g} mm": row.gap_mm,
        "{:.10g} MHz": row.frequency_mhz,
        "1 g: {:g} W/kg": row.sar_1g,
        "10 g: {:g} W/kg": row.sar_10g,
        "reported: {:.4f} W/kg": row.reported_w_kg,
    }
    parts = [row.band, row.mode, row.position or row.position_text]
    parts += [form.format(value) for form, value in figures.items() if value is not None]
    return f"{row.sheet or name}, row {row.row}: {', '.join(filter(None, parts))}"
