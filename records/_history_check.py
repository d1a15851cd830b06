"""Holding the history tables, which are not sealed and which rules read, against the trail."""

from collections.abc import Iterator
from datetime import timedelta
from heapq import merge
from itertools import groupby
from typing import Any

from records import trail
from records.models import AuditEntry, Record

_ACTS = {"+": AuditEntry.Act.CREATED, "~": AuditEntry.Act.CHANGED, "-": AuditEntry.Act.DELETED}
# A version and its entry are written one after the other, each with its own time.
_SLACK = timedelta(minutes=1)
Version = dict[str, Any]


def differing(model: type[Record], entries: Any, versions: Any) -> Iterator[int]:
    """The records whose `versions`, rows of the history table, are not what `entries` say."""
    keyed = merge(
        ((e.record_id, e) for e in entries.order_by("record_id", "number").iterator()),
        ((v["id"], v) for v in versions.order_by("id", "history_id").values().iterator()),
        key=lambda pair: pair[0],
    )
    # A field that a later release added has its default in earlier versions too.
    defaults = {n: value for n, value in trail.values_of(model()).items() if n != "password"}
    for pk, pairs in groupby(keyed, key=lambda pair: pair[0]):
        found: list[Any] = [item for _pk, item in pairs]
        sealed = [e for e in found if isinstance(e, AuditEntry)]
        if not _agree(model, defaults, sealed, [v for v in found if isinstance(v, dict)]):
            yield pk


def _agree(
    model: type[Record], defaults: trail.Values, entries: list[AuditEntry], versions: list[Version]
) -> bool:
    """Each entry has its version. A save that changed nothing has a version and no entry."""
    # The history holds no password.
    coming = [entry for entry in reversed(entries) if entry.changed.keys() - {"password"}]
    values: trail.Values = {}
    last: Any = None
    for version in versions:
        held = {name: trail.recorded(name, version[name]) for name in defaults}
        if last and version["history_type"] == "~" and held == values:
            if not _is_between(version, last, coming[-1] if coming else None):
                return False
            continue
        if not (coming and _is_of(version, last := coming.pop())):
            return False
        if last.act == AuditEntry.Act.DELETED:
            # It was copied from memory, where a form may have changed all but what it belongs to.
            if any(held[name] != values.get(name) for name in _owners(model)):
                return False
            values = {}
            continue
        after = {name: pair[1] for name, pair in last.changed.items() if name in defaults}
        if held != (values := (values or defaults) | after):
            return False
    return not coming


def _owners(model: Any) -> list[str]:
    keys = [field for field in model._meta.concrete_fields if field.is_relation and not field.null]
    return [field.attname for field in keys]


def _is_of(version: Version, entry: AuditEntry) -> bool:
    return (
        _ACTS.get(version["history_type"]) == entry.act
        and abs(version["history_date"] - entry.at) <= _SLACK
        and version["history_user_id"] in (None, entry.actor_id)
        and (version["history_change_reason"] or "") == entry.reason
    )


def _is_between(version: Version, last: AuditEntry, following: AuditEntry | None) -> bool:
    """Dated elsewhere, it would make its values hold at another time.

    Unless the trail shows that the clock was set back.
    """
    at, meanwhile = version["history_date"], AuditEntry.objects.filter(number__gte=last.number)
    if following:
        meanwhile = meanwhile.filter(number__lte=following.number)
    if at < last.at - _SLACK:
        return meanwhile.filter(at__lt=last.at - _SLACK).exists()
    if following and at > following.at + _SLACK:
        return meanwhile.filter(at__gt=following.at + _SLACK).exists()
    return True
