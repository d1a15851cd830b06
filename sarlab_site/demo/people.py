import secrets
from collections.abc import Iterator, Sequence
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any

from django.contrib.auth.hashers import get_hasher, make_password

from records.models import Client, Laboratory, User
from records.services.approval import save_register_entry
from records.services.files import store_file
from records.services.people import create_first_administrator, save_account, save_client
from sarlab_site.demo import samples

Accounts = dict[str, User]
Chosen = dict[str, tuple[str, Future[str]]]  # each account's password, and its hash to come
_USERNAMES = (
    "engineer",
    "quality",
    "approver",
    "manager",
    "head",
    "admin",
    "client",
    "other_client",
)


def found_laboratory() -> Accounts:
    admin = create_first_administrator("admin", "Ada Placeholder", secrets.token_urlsafe())
    laboratory = Laboratory(
        name="Example SAR Laboratory (fictional)",
        address="1 Nowhere-ro, Example City",
        report_prefix="DEMO",
        is_demo=True,
        logo=store_file(admin, "fictional-logo.png", samples.logo()),
    )
    save_register_entry(admin, laboratory)
    client, other = (
        save_client(admin, Client(name=name, address=address))
        for name, address in (
            ("Imaginary Phones Ltd (fictional)", "2 Make-Believe Road, Example City"),
            ("가상통신 Pretend Mobile (fictional)", "예시시 가상로 3"),
        )
    )
    for account in (
        User(username="engineer", full_name="Eun Example", is_engineer=True),
        User(username="quality", full_name="Quinn Sample", is_quality_manager=True),
        User(username="approver", full_name="April Specimen", is_quality_manager=True),
        User(username="manager", full_name="Tae Mockup", is_technical_manager=True),
        User(username="head", full_name="Hana Standin", is_laboratory_head=True),
        User(username="client", full_name="Cleo Imaginary", client=client),
        User(username="other_client", full_name="Otto Pretend", client=other),
    ):
        account.set_unusable_password()
        save_account(admin, account)
    return demo_accounts()


def demo_accounts() -> Accounts:
    return {name: User.objects.get(username=name) for name in _USERNAMES}


def renew_passwords(accounts: Accounts, names: Sequence[str] = _USERNAMES) -> dict[str, str]:
    """Only hashes are kept, so the way to print a password is to set a new one."""
    passwords = {name: secrets.token_hex(8) for name in names}
    for name, password in passwords.items():
        accounts[name].set_password(password)
        accounts[name].save_as(accounts[name])
    return passwords


def choose_passwords(pool: Executor) -> Chosen:
    """Hashing is slow by design, and the pool does it on another core."""
    hasher = type(get_hasher())()  # not the shared one, which `throwaway_passwords` weakens
    passwords = {name: secrets.token_hex(8) for name in _USERNAMES}
    return {
        name: (password, pool.submit(make_password, password, hasher=hasher))
        for name, password in passwords.items()
    }


def set_passwords(accounts: Accounts, chosen: Chosen) -> dict[str, str]:
    """Each as its own choice, since the visitor plays them all."""
    for name, (_password, hashed) in chosen.items():
        accounts[name].password = hashed.result()
        accounts[name].save_as(accounts[name])
    return {name: password for name, (password, _hashed) in chosen.items()}


@contextmanager
def throwaway_passwords() -> Iterator[None]:
    """For random ones, which nobody sees and which are replaced before the commit.

    A slow hash guards a password that could be guessed. Here it would only delay each signature.
    """
    hasher: Any = get_hasher()
    hasher.iterations = 1
    try:
        yield
    finally:
        del hasher.iterations
