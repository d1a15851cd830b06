from typing import Any

from django.core.management import CommandError, CommandParser

from calibration.models import Bench
from measurements.acquiring.driving import DRIVE
from records.services import jobs
from sarlab_site import background
from sarlab_site.management import base

QUEUES = (jobs.GENERAL_QUEUE, "evaluation", "reports")


class Command(base.Command):
    help = "Run a worker for the queues and benches named; by default, every queue and no bench."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("--queue", action="append", choices=QUEUES, default=[])
        parser.add_argument(
            "--bench", action="append", default=[], metavar="SYSTEM", help="its system's code"
        )

    def handle(self, *, queue: list[str], bench: list[str], **options: Any) -> None:
        base.require_laboratory()
        known = dict(Bench.objects.values_list("system__code", "pk"))
        if unknown := set(bench) - known.keys():
            raise CommandError(
                f"{min(unknown)} has no bench. Those with one: {', '.join(known) or 'none'}."
            )
        queues = [*queue, *(jobs.queue_of(DRIVE, known[code]) for code in bench)] or list(QUEUES)
        self.emit({"queues": queues}, f"Working on: {', '.join(queues)}.")
        background.run("worker", queues)
