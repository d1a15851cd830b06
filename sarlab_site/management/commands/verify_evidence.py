from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils.translation import gettext as _

from dosimetry.findings import refuse_if_blocked
from records.language import as_data
from reports.evidence.verification import verify_evidence
from sarlab_site.management import base


class Command(base.Command):
    help = "Check an evidence archive, and compute its SAR values again. It needs no database."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE")

    def handle(self, *, file: str, **options: Any) -> None:
        try:
            with open(file, "rb") as stream:
                found = verify_evidence(stream)
        except OSError as error:
            raise CommandError(f"Cannot read {file}: {error.strerror}.") from error
        data = vars(found) | {
            "intact": not found.findings,
            "values": [value._asdict() | {"agrees": value.agrees} for value in found.values],
            "findings": as_data(found.findings),
        }
        agreed = _("%(number)s, revision %(revision)s: all %(count)s computed values agree.")
        lines = [
            agreed % (data | {"count": len(found.values)}),
            _("Entered results, which have no scans to compute from: %(entered_runs)s.") % data,
            _("SHA-256 of the sealing certificate: %(seal_sha256)s") % data,
            *[_("SIMULATED: not a real measurement")] * found.simulated,
        ]
        if self.as_json or not found.findings:
            self.emit(data, *lines)
        refuse_if_blocked(found.findings)
