from typing import Any

from django.core.management import CommandParser

from dosimetry.channels import plan_channels
from sarlab_site.management import base


class Command(base.Command):
    help = "The frequencies at which a transmit band is tested (6.1.5)."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("low_mhz", type=float, metavar="LOW_MHZ")
        parser.add_argument("high_mhz", type=float, metavar="HIGH_MHZ")

    def handle(self, *, low_mhz: float, high_mhz: float, **options: Any) -> None:
        found = [channel.frequency_mhz for channel in plan_channels(low_mhz, high_mhz)]
        self.emit({"frequencies_mhz": found}, *(f"{mhz:.10g} MHz" for mhz in found))
