from typing import Any

from sarlab_site import background
from sarlab_site.management import base


class Command(base.Command):
    help = "Run the scheduler. A laboratory needs one."

    def handle(self, **options: Any) -> None:
        background.run("beat")
