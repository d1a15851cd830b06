"""What importing a list of equipment would do to the register."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field

from django.core.exceptions import ValidationError
from django.utils.text import Truncator
from django.utils.translation import gettext

from calibration.equipment_files import Listed, is_nothing, no_draft
from calibration.models import Certificate, Equipment, Kind
from calibration.naming import kind_named, own_kind
from records._spellings import folded
from records.language import say_with_clause
from records.tables.columns import squeezed

_LONGEST_NAME = 200


@dataclass(frozen=True)
class PreviewRow:
    """`item` is stored already if the register knows it. `certificate` is the draft to be made."""

    number: int
    item: Equipment
    problems: list[str]
    remarks: list[str] = field(default_factory=list)
    certificate: Certificate | None = None
    is_new: bool = True
    is_kind_unknown: bool = False


def preview_rows(rows: list[Listed], kinds: Mapping[int, str]) -> list[PreviewRow]:
    """`kinds` are those that the user chose, by row."""
    register = _Register(has_dates=any(row.calibrated_on or row.valid_until for row in rows))
    return [register.preview(row, kinds.get(row.row, "")) for row in rows]


def _serial(item: Equipment) -> str:
    return "" if is_nothing(item.serial_number) else item.serial_number


def _key(item: Equipment) -> tuple[str, str]:
    """Without the maker, whose name is spelt in many ways, and zeros that a spreadsheet drops."""
    serial = "".join(folded(_serial(item)).split())
    return squeezed(item.model), serial.lstrip("0") or serial


def _identity(item: Equipment) -> tuple[str, ...]:
    names = (item.manufacturer, item.model, _serial(item))
    return tuple(map(folded, names))


class _Register:
    """The registered items, and those that earlier rows of the list add."""

    def __init__(self, *, has_dates: bool) -> None:
        self.has_dates = has_dates
        self.items: dict[tuple[str, str], list[Equipment]] = defaultdict(list)
        for item in Equipment.objects.order_by("pk").prefetch_related("certificates"):
            self.items[_key(item)].append(item)
        self.unnumbered: Counter[tuple[str, ...]] = Counter()
        self.first_rows: dict[tuple[int, object], int] = {}

    def preview(self, row: Listed, chosen: str) -> PreviewRow:
        named = kind_named(row.kind) if row.kind else kind_named(row.name, row.model)
        item = _item(row, chosen or named or row.kind or Kind.OTHER)
        problems, remarks = list[str](), list(row.remarks)
        is_kind_unknown = not (chosen or named)
        if known := self._known(item):
            if _identity(known) != _identity(item):
                text = gettext("It is taken for %(maker)s %(item)s.")
                remarks.append(text % {"maker": known.manufacturer, "item": known})
            if known.pk and not self.has_dates:
                problems.append(gettext("It is already registered, and the list has no dates."))
            item, is_kind_unknown = known, False
        else:
            near = self.items[_key(item)]
            if not _serial(item) and any(_identity(other) == _identity(item) for other in near):
                item.serial_number = ""  # only one of them could be registered as “N/A”
            near.append(item)
            problems += _item_problems(item)
            if is_kind_unknown and not row.kind:
                remarks.append(gettext("Its name is not known. Choose its kind if it has one."))
        # An item that was calibrated twice in the list's time has two rows.
        first = self.first_rows.setdefault((id(item), row.calibrated_on), row.row)
        if first != row.row:
            problems.append(gettext("The same item as in row %(row)s.") % {"row": first})
        draft = _draft(row, item, remarks) if self.has_dates else None
        return PreviewRow(row.row, item, problems, remarks, draft, not known, is_kind_unknown)

    def _known(self, item: Equipment) -> Equipment | None:
        near = self.items[_key(item)]
        same = [other for other in near if _identity(other) == _identity(item)]
        if not _serial(item):
            # Nothing tells such items apart, so the list's second is the register's second.
            self.unnumbered[_identity(item)] += 1
            return next(iter(same[self.unnumbered[_identity(item)] - 1 :]), None)
        alike = [o for o in near if o.pk and item.kind in (o.kind, Kind.OTHER) and self.has_dates]
        return same[0] if same else alike[0] if len(alike) == 1 else None


def _item(row: Listed, kind: str) -> Equipment:
    notes = [row.notes]
    if row.instead_of_dates and not row.is_verbatim:
        notes.append(gettext("Calibration: %(words)s") % {"words": row.instead_of_dates})
    elif row.valid_until and not (row.calibrated_on or row.is_verbatim):
        notes.append(gettext("Listed as due on %(day)s.") % {"day": row.valid_until})
    name = row.name or ("" if own_kind(row.kind) else row.kind)
    return Equipment(
        kind=str(kind),
        name=Truncator(name).chars(_LONGEST_NAME),
        manufacturer=row.manufacturer,
        model=row.model,
        serial_number=row.serial_number,
        notes="\n".join(filter(None, notes)),
    )


def _item_problems(item: Equipment) -> list[str]:
    problems = []
    if item.kind not in Kind.values:
        known = ", ".join(map(str, Kind.labels))
        problems.append(gettext("The kind must be one of: %(known)s.") % {"known": known})
    return problems + _field_problems(item, "kind")


def _field_problems(record: Equipment | Certificate, *exclude: str) -> list[str]:
    try:
        record.clean_fields(exclude=set(exclude))
    except ValidationError as invalid:
        labels = {field.name: f"{field.verbose_name}: " for field in record._meta.fields}
        return [
            labels.get(name, "") + text
            for name, texts in invalid.message_dict.items()
            for text in texts
        ]
    return []


def _draft(row: Listed, item: Equipment, remarks: list[str]) -> Certificate | None:
    if row.calibrated_on is None:
        if row.valid_until:
            text = gettext("Without the day of calibration no certificate is drafted for %(day)s.")
            remarks.append(text % {"day": row.valid_until})
        return None
    recorded = list(item.certificates.all()) if item.pk else []
    if same_day := [c for c in recorded if c.calibrated_on == row.calibrated_on]:
        latest = max(same_day, key=lambda certificate: certificate.pk)
        text = gettext("Its certificate of %(day)s is already recorded (%(state)s).")
        remarks.append(text % {"day": row.calibrated_on, "state": latest.get_state_display()})
        if row.valid_until and row.valid_until != latest.valid_until:
            text = gettext("The list has it due on %(day)s, unlike the record, which stays.")
            remarks.append(text % {"day": row.valid_until})
        return None
    draft = Certificate(
        equipment=item,
        number=row.number,
        issuer=row.issuer,
        calibrated_on=row.calibrated_on,
        valid_until=row.valid_until,
    )
    faults = _field_problems(draft, "equipment", "made_by")
    if faults := faults + list(map(say_with_clause, draft.entry_findings())):
        remarks += no_draft(faults)
        return None
    if not row.valid_until:
        remarks.append(gettext("It has no due date, so the usual period is taken."))
    return draft
