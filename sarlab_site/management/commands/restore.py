from pathlib import Path
from typing import Any

from django.core.management import CommandError, CommandParser

from dosimetry.findings import refuse_if_blocked
from records.language import as_data
from records.trail_check import verify_trail
from reports.verification import verify_every_report
from sarlab_site.backup.restoring import restore_backup
from sarlab_site.management import base


class Command(base.Command):
    help = "Fill an empty laboratory from a backup, then verify its trail and its reports."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("file", metavar="FILE", type=Path)

    def handle(self, *, file: Path, **options: Any) -> None:
        try:
            manifest = restore_backup(file)
        except OSError as error:
            raise CommandError(f"Cannot use {error.filename or file}: {error.strerror}.") from error
        count, findings = verify_every_report()
        findings += verify_trail()
        data = {"made_at": manifest["made_at"], "reports": count, "intact": not findings}
        outcome = (
            "But these faults were in it:" if findings else f"Its trail and {count} reports verify."
        )
        self.emit(
            data | {"findings": as_data(findings)},
            f"The backup of {manifest['made_at']} is restored. {outcome}",
        )
        refuse_if_blocked(findings)
