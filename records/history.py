"""A record's history, as a list of changes that a person can read."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from django.core.exceptions import ObjectDoesNotExist
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from records.models import Record, User

_ACTS = {"+": _("Created"), "~": _("Changed"), "-": _("Deleted")}


@dataclass(frozen=True)
class Change:
    at: datetime
    by: User | None
    act: str
    what: str
    reason: str
    fields: list[tuple[str, str, str]]  # label, before, after


def changes_of(record: Record) -> list[Change]:
    """Newest first, the changes to the record's rows among them."""
    changes = _changes(record.history.all())
    for relation in record.row_relations():
        rows = relation.related_model.history.filter(**{relation.field.attname: record.pk})
        changes += _changes(rows)
    return sorted(changes, key=lambda change: change.at, reverse=True)


def _changes(versions: Any) -> list[Change]:
    changes = []
    previous: dict[int, dict[str, str]] = {}
    for version in versions.select_related("history_user").order_by("history_id"):
        typed = [f for f in version.tracked_fields if not isinstance(f, models.JSONField)]
        now = {str(f.verbose_name): _text(version, f) for f in typed if not f.primary_key}
        before = previous.get(version.id, {})
        previous[version.id] = now
        fields = [(k, before.get(k, ""), v) for k, v in now.items() if before.get(k, "") != v]
        reason = version.history_change_reason or ""
        if fields or reason or version.history_type != "~":
            act, what = _ACTS[version.history_type], version.instance_type._meta.verbose_name
            when, who = version.history_date, version.history_user
            changes.append(Change(when, who, str(act), str(what), reason, fields))
    return changes


def _text(version: Any, field: models.Field) -> str:
    try:
        value = getattr(version, field.name)
    except ObjectDoesNotExist:
        return f"#{getattr(version, field.attname)}"
    if isinstance(value, datetime):
        return f"{timezone.localtime(value):%Y-%m-%d %H:%M:%S}"
    if isinstance(value, bool):
        return str(_("Yes") if value else _("No"))
    return "" if value is None else str(dict(field.flatchoices).get(value, value))
