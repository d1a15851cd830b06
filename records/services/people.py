from django.contrib.auth.password_validation import validate_password
from django.db import transaction
from django.utils.translation import gettext_noop

from dosimetry.findings import refusal
from records.models import Client, Role, User
from records.models.people import LABORATORY_ROLES


def has_administrator() -> bool:
    return User.objects.filter(is_administrator=True, is_active=True).exists()


@transaction.atomic
def create_first_administrator(username: str, full_name: str, password: str) -> User:
    """Also a quality manager, so that the laboratory can be set up from this one account."""
    if has_administrator():
        text = gettext_noop("There is an administrator already, who adds accounts in the admin.")
        raise refusal("account.not_first", "", text)
    user = User(
        username=username, full_name=full_name, is_administrator=True, is_quality_manager=True
    )
    validate_password(password, user)
    user.set_password(password)
    return user.save_as(None)


@transaction.atomic
def save_account(actor: User, account: User) -> User:
    actor.require(Role.ADMINISTRATOR)
    account.username = User.normalize_username(account.username)  # as the log-in form does
    return account.save_as(actor)


@transaction.atomic
def save_client(actor: User, client: Client) -> Client:
    actor.require(*LABORATORY_ROLES)
    return client.save_as(actor)
