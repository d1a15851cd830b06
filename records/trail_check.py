"""Finding what was done to the trail, the records or the files behind SARLab's back."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from heapq import merge
from itertools import groupby, islice
from typing import Any

from django.apps import apps
from django.db import connection, transaction
from django.db.models import F, Func, Q, TextField
from django.db.models.lookups import Regex
from django.utils.translation import gettext_noop as _

from dosimetry.findings import Finding, Refusal, blocking
from records import _history_check, trail
from records.models import AuditEntry, Record, StoredFile

MOST_FINDINGS = 200
_UNREADABLE = (ValueError, TypeError, KeyError, AttributeError, ArithmeticError)
_DAY = "[0-9]{4}-[0-9]{2}-[0-9]{2}"
_SPELLINGS = {
    "BooleanField": "0|1",
    "DateField": f"'{_DAY}'",
    "DateTimeField": f"'{_DAY}" + r" [0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]{6})?'",
}
# Each gives heads that were handed out, as "number:seal", with the name of what carries them.
head_keepers: list[Callable[[], Iterable[tuple[str, str]]]] = []


def verify_trail(heads: Iterable[str] = ()) -> list[Finding]:
    """`heads` are known from outside, such as from a client's copy of a report."""
    kept = [(head, head) for head in heads] + [pair for keep in head_keepers for pair in keep()]
    parts = (_chain(), _heads(kept), _records(), _files())
    return [finding for part in parts for finding in islice(part, MOST_FINDINGS)]


def _in_pages(rows: Any, key: str) -> Iterator[Any]:
    """Without a cursor left open, which would keep SQLite from seeing or making any write."""
    page = list(rows.order_by(key)[:1000])
    while page:
        yield from page
        page = list(rows.filter(**{f"{key}__gt": getattr(page[-1], key)}).order_by(key)[:1000])


def _chain() -> Iterator[Finding]:
    number, seal = 0, ""
    for entry in _in_pages(AuditEntry.objects.all(), "number"):
        if entry.number != number + 1:
            text = _("Entries %(first)s to %(last)s of the audit trail are missing.")
            yield blocking("audit.entry_removed", "", text, first=number + 1, last=entry.number - 1)
        elif entry.seal != trail.seal_of(entry, seal):
            text = _("Entry %(number)s was changed, or sealed with another key.")
            yield blocking("audit.entry_changed", "", text, number=entry.number)
        number, seal = entry.number, entry.seal


def _heads(kept: list[tuple[str, str]]) -> Iterator[Finding]:
    for head, carrier in kept:
        number, _colon, seal = head.partition(":")
        known = number.isascii() and number.isdigit() and len(number) < 19
        if not (known and AuditEntry.objects.filter(number=number, seal=seal).exists()):
            text = _("The trail no longer holds the entry that %(carrier)s names. It was cut back.")
            yield blocking("audit.cut_back", "", text, carrier=carrier)


def _changes_of(model: type[Record]) -> Any:
    return AuditEntry.objects.filter(label=model._meta.label_lower).exclude(changes="{}")


def _records() -> Iterator[Finding]:
    for model in (model for model in apps.get_models() if issubclass(model, Record)):
        try:
            suspects, unreadable = _suspects(model), []
        except _UNREADABLE:
            suspects = _suspects(model, unreadable := _unreadable(model))
        named = {*unreadable, *_misspelt(model)} - {*suspects}
        for pk in sorted(named):
            text = _("Record %(kind)s %(number)s was changed outside SARLab, and cannot be read.")
            yield blocking(
                "audit.record_changed", "", text, kind=model._meta.label_lower, number=pk
            )
        for pk in suspects:
            # Again with the writers held back, since the laboratory works meanwhile.
            with transaction.atomic():
                trail.take_turn()
                entries = list(_changes_of(model).filter(record_id=pk).order_by("number"))
                finding = _judge(model, pk, model._base_manager.filter(pk=pk).first(), entries)
            if finding:
                named.add(pk)
                yield finding
        yield from _history(model, but=named)


def _history(model: type[Record], but: set[int]) -> Iterator[Finding]:
    """Of the records that are themselves as the trail says."""
    entries, versions = _changes_of(model), model.history.all()

    def differs(pk: int) -> bool:
        with transaction.atomic():
            trail.take_turn()
            own = entries.filter(record_id=pk), versions.filter(id=pk)
            try:
                return bool(list(_history_check.differing(model, *own)))
            except _UNREADABLE:
                return True

    try:
        suspects = set(_history_check.differing(model, entries, versions))
    except _UNREADABLE:
        suspects = set(versions.values_list("id", flat=True))
    misspelt = set(_misspelt(versions.model, "id"))
    text = _("The history of record %(kind)s %(number)s was changed outside SARLab.")
    for pk in sorted((suspects | misspelt) - but, key=str):
        if pk in misspelt or not isinstance(pk, int) or differs(pk):
            kind = model._meta.label_lower
            yield blocking("audit.history_changed", "", text, kind=kind, number=pk)


def _misspelt(model: type[Record], key: str = "pk") -> list[int]:
    """SQLite takes any text for a time. Queries then see another value than Python reads."""
    if connection.vendor != "sqlite":
        return []
    odd = Q(pk__in=[])
    for field in model._meta.concrete_fields:
        if spelling := _SPELLINGS.get(field.get_internal_type()):
            literal = Func(F(field.attname), function="quote", output_field=TextField())
            odd |= ~Q(Regex(literal, rf"^(NULL|{spelling})$"))
    return list(model._base_manager.filter(odd).values_list(key, flat=True))


def _unreadable(model: type[Record]) -> list[int]:
    broken = []
    for pk in list(model._base_manager.values_list("pk", flat=True)):
        try:
            trail.values_of(model._base_manager.get(pk=pk))
        except _UNREADABLE:
            broken.append(pk)
    return broken


def _suspects(model: type[Record], but: Sequence[int] = ()) -> list[int]:
    entries = (
        _changes_of(model).exclude(record_id__in=but).order_by("record_id", "number").iterator()
    )
    keyed = merge(
        (
            (row.pk, row)
            for row in model._base_manager.exclude(pk__in=but).order_by("pk").iterator()
        ),
        ((entry.record_id, entry) for entry in entries),
        key=lambda pair: pair[0],
    )
    suspects = []
    for pk, pairs in groupby(keyed, key=lambda pair: pair[0]):
        found: list[Any] = [item for _pk, item in pairs]
        row = found.pop(0) if isinstance(found[0], Record) else None
        if _judge(model, pk, row, found):
            suspects.append(pk)
    return suspects


def _judge(model: type[Record], pk: int, row: Any, entries: list[AuditEntry]) -> Finding | None:
    """Replay a record's entries. Each must start from what the last left, and end as it stands."""
    # A field that a later release added has its default until an entry says otherwise.
    defaults = trail.values_of(model())
    values: trail.Values | None = None
    differing: set[str] = set()
    for entry in entries:
        if not (changes := entry.changed):
            continue  # the chain has named this entry
        if entry.act == AuditEntry.Act.CREATED:
            values = dict(defaults)
        else:
            known = values or {}
            differing |= {name for name, pair in changes.items() if known.get(name) != pair[0]}
        values = (values or {}) | {name: after for name, (_before, after) in changes.items()}
        values = None if entry.act == AuditEntry.Act.DELETED else values
    named = {"kind": model._meta.label_lower, "number": pk}
    if row is None and values is not None:
        text = _("Record %(kind)s %(number)s was removed outside SARLab.")
        return blocking("audit.record_removed", "", text, **named)
    if row is not None and values is None:
        text = _("Record %(kind)s %(number)s was added outside SARLab.")
        return blocking("audit.record_added", "", text, **named)
    differing |= {n for n, value in trail.values_of(row).items() if (values or {}).get(n) != value}
    if not differing:
        return None
    text = _("Record %(kind)s %(number)s was changed outside SARLab, in: %(fields)s.")
    return blocking("audit.record_changed", "", text, fields=", ".join(sorted(differing)), **named)


def _files() -> Iterator[Finding]:
    for file in _in_pages(StoredFile.objects.all(), "pk"):
        try:
            file.read()
        except Refusal as refused:
            yield from refused.findings
