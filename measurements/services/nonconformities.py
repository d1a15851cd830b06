"""Opening a nonconformity, by hand or by itself, and seeing it through."""

from typing import Any

from django.db import transaction
from django.dispatch import receiver
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop

from calibration.models import Status, StatusChange
from dosimetry.findings import refusal
from measurements.impact import resting_on
from measurements.models import Nonconformity, Round
from records.models import Record, Role, User
from records.services.approval import doubt_cast, locked, on_approval, required_reason


@transaction.atomic
def save_nonconformity(actor: User, nonconformity: Nonconformity) -> Nonconformity:
    """An engineer may open one. A quality manager records its cause and the action."""
    actor.require(Role.QUALITY_MANAGER, *([] if nonconformity.pk else [Role.ENGINEER]))
    if not nonconformity.pk:
        nonconformity.opened_by = actor
    return nonconformity.save_as(actor)


@transaction.atomic
def close_nonconformity(actor: User, nonconformity: Nonconformity, closure: str) -> Nonconformity:
    actor.require(Role.QUALITY_MANAGER)
    nonconformity = locked(nonconformity)
    if not (nonconformity.cause.strip() and nonconformity.action.strip()):
        text = gettext_noop("Record the cause and the action before closing it.")
        raise refusal("nonconformity.unresolved", "", text)
    nonconformity.closure = required_reason(closure)
    nonconformity.closed_by, nonconformity.closed_at = actor, timezone.now()
    return nonconformity.save_as(actor, nonconformity.closure)


def _open_for(actor: User, record: Record, what: str) -> None:
    description = f"{record._meta.verbose_name}: {record}. {what}"[:4000]
    source = {"source_label": record._meta.label_lower, "source_id": record.pk}
    opened = Nonconformity(description=description, opened_by=actor, **source)
    record.follow_up = opened.save_as(actor)


@receiver(doubt_cast)
def open_for_doubt(actor: User, record: Any, **signal: object) -> None:
    if isinstance(record, StatusChange):
        is_grave = record.status == Status.OUT_OF_TOLERANCE
        if not record.withdrawn_at and (is_grave or resting_on(record).exists()):
            _open_for(actor, record, record.reason)
    elif resting_on(record).exists():
        successor = record.successors.last() if not record.withdrawn_at else None
        reason = successor.supersession_reason if successor else record.withdrawal_reason
        act = gettext("Superseded") if successor else gettext("Withdrawn")
        _open_for(actor, record, f"{act}: {reason}")


@on_approval(Round)
def open_for_a_poor_result(actor: User, comparison: Round) -> None:
    if comparison.is_adverse:
        _open_for(actor, comparison, gettext("This laboratory's result is unsatisfactory (E.5)."))
