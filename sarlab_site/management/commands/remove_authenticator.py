from typing import Any

from django.core.management import CommandError, CommandParser

from records.models import User
from records.services.identity import remove_authenticator
from sarlab_site.management import base


class Command(base.Command):
    help = "Remove an account's authenticator, when no administrator can log in to do so."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("username", metavar="USERNAME")

    def handle(self, *, username: str, **options: Any) -> None:
        base.require_laboratory()
        if (account := User.objects.filter(username=username).first()) is None:
            raise CommandError(f"There is no account {username}.")
        remove_authenticator(None, account, "Removed on the command line")
        self.emit({"username": username}, f"{username} now logs in by password alone.")
