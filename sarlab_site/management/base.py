"""What every command shares: `--json`, and errors without a traceback."""

import json
from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management import BaseCommand, CommandError, CommandParser, call_command
from django.db import DatabaseError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils.translation import gettext as _

from dosimetry.findings import Finding, Refusal
from measurements.software import note_evaluation_version
from records import trail
from records.language import say_with_clause
from records.services.files import refuse_if_too_large


class Command(BaseCommand):
    requires_system_checks: list[str] = []
    as_json = False

    def create_parser(self, prog_name: str, subcommand: str, **kwargs: Any) -> CommandParser:
        self.suppressed_base_arguments = {
            *("--version", "--verbosity", "--settings", "--pythonpath", "--traceback"),
            *("--no-color", "--force-color"),
        }
        parser = super().create_parser(prog_name, subcommand, **kwargs)
        parser.add_argument("--json", action="store_true", help="print one JSON object a line")
        return parser

    def execute(self, *args: Any, **options: Any) -> str | None:
        self.as_json = options["json"]
        try:
            name = type(self).__module__.rpartition(".")[2]
            with trail.during(trail.Occasion(f"command {name}")):
                return super().execute(*args, **options)
        except Refusal as refused:
            raise CommandError(" ".join(map(say_with_clause, refused.findings))) from refused
        except DatabaseError as error:
            raise CommandError(f"The database cannot be used: {error}") from error

    def emit(self, data: dict[str, Any], *lines: str) -> None:
        """The data for a script, or the lines for a person."""
        self.stdout.write(json.dumps(data, allow_nan=False) if self.as_json else "\n".join(lines))
        self.stdout.flush()


def finding_lines(findings: list[Finding]) -> list[str]:
    return [
        f"  {_('Blocking') if finding.blocking else _('Warning')}: {say_with_clause(finding)}"
        for finding in findings
    ]


def read_file(name: str) -> bytes:
    path = Path(name)
    try:
        refuse_if_too_large(name, path.stat().st_size)
        return path.read_bytes()
    except OSError as error:
        raise CommandError(f"Cannot read {name}: {error.strerror}.") from error


def _is_migrated() -> bool:
    executor = MigrationExecutor(connection)
    return not executor.migration_plan(executor.loader.graph.leaf_nodes())


def migrate() -> None:
    if not _is_migrated():
        call_command("migrate", verbosity=0, interactive=False)
    _begin()


def require_laboratory() -> None:
    name = connection.settings_dict["NAME"]
    if isinstance(name, Path) and not name.exists():
        raise CommandError(
            f"There is no laboratory in {settings.DATA_DIR}. "
            "Run serve or demo first, or set SARLAB_DATA_DIR."
        )
    if not _is_migrated():
        raise CommandError("The database is empty or from an earlier release. Run migrate first.")
    _begin()


def _begin() -> None:
    if not trail.has_the_key():
        raise CommandError(
            "This machine's audit key is not the laboratory's. Set SARLAB_AUDIT_KEY, "
            f"or put the laboratory's keys in {settings.KEYS_DIR}."
        )
    note_evaluation_version()


def add_address_arguments(parser: CommandParser) -> None:
    parser.add_argument("--port", type=int, default=8000, help="0 takes any free port")
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on")
