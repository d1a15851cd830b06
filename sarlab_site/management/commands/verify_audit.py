import re
from typing import Any

from django.core.management import CommandError, CommandParser
from django.utils.translation import gettext as _

from records import trail
from records.language import as_data
from records.trail_check import verify_trail
from sarlab_site.management import base


class Command(base.Command):
    help = "Exit 0 only if the audit trail, the records and the stored files are all intact."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--head",
            action="append",
            default=[],
            metavar="NUMBER:SEAL",
            help="an entry that the trail must hold, from a report or a daily digest",
        )

    def handle(self, *, head: list[str], **options: Any) -> None:
        heads = ["".join(given.split()) for given in head]
        for given in heads:
            if not re.fullmatch("[0-9]+:[0-9a-f]{64}", given):
                raise CommandError(f"--head is a number, a colon and 64 hex digits, not “{given}”.")
        base.require_laboratory()
        last = trail.head()
        findings = verify_trail(heads)
        data = {"intact": not findings, "head": last and str(last), "findings": as_data(findings)}
        intact = _("The audit trail is intact. Its head: %(head)s") % {"head": last or "–"}
        self.emit(data, *(base.finding_lines(findings) or [intact]))
        if findings:
            raise CommandError(_("The audit trail is not intact."))
