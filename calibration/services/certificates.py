"""Completing the draft certificates that await their files."""

from collections.abc import Sequence
from typing import NamedTuple

from django.db import transaction

from calibration.models import Certificate
from records.models import Role, StoredFile, User
from records.services.approval import locked, save_draft


class Completion(NamedTuple):
    """What is empty here stays as the draft has it."""

    certificate: Certificate
    number: str = ""
    issuer: str = ""
    file: StoredFile | None = None


@transaction.atomic
def complete_certificates(actor: User, completions: Sequence[Completion]) -> list[Certificate]:
    """All or none. A draft that gains nothing is left alone, so the actor may still approve it."""
    actor.require(Role.QUALITY_MANAGER)
    changed = []
    for completion in completions:
        draft = locked(completion.certificate)
        given = {name: getattr(completion, name) for name in ("number", "issuer", "file")}
        if news := {n: value for n, value in given.items() if value and value != getattr(draft, n)}:
            for name, value in news.items():
                setattr(draft, name, value)
            changed.append(save_draft(actor, draft))
    return changed
