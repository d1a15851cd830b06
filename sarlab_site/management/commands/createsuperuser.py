from typing import Any

from django.core.management import CommandError

from sarlab_site.management import base


class Command(base.Command):
    help = "Not used: serve prints the address at which the first administrator is created."

    def handle(self, **options: Any) -> None:
        raise CommandError(self.help)
