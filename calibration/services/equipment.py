"""The register: importing items and digital certificates, and changes of status."""

from dataclasses import dataclass
from datetime import timedelta

from dateutil.relativedelta import relativedelta
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import translation
from django.utils.translation import gettext, gettext_noop

from calibration.dcc import read_dcc
from calibration.models import Certificate, Equipment, Kind, Status, StatusChange
from dosimetry.findings import Refusal, blocking, refusal, refuse_if_blocked
from records.entry_rules import past_findings
from records.models import Role, StoredFile, User
from records.services.approval import cast_doubt, save_draft, save_register_entry
from records.tables import Column, in_file, read_table
from records.tables.columns import squeezed

MOST_ITEMS = 2000
COLUMNS = (
    Column("kind", ("kind", "type", "종류"), is_text=True, may_be_blank=True),
    Column(
        "manufacturer",
        ("manufacturer", "maker", "제조자", "제조사"),
        is_text=True,
        may_be_blank=True,
    ),
    Column("model", ("model", "모델", "모델명"), is_text=True, may_be_blank=True),
    Column(
        "serial_number",
        ("serial number", "serial", "serial no", "s/n", "일련번호"),
        is_text=True,
        may_be_blank=True,
    ),
    Column("notes", ("notes", "비고"), is_text=True, may_be_absent=True, may_be_blank=True),
)


@dataclass(frozen=True)
class PreviewRow:
    number: int
    item: Equipment
    problems: list[str]


def _kinds() -> dict[str, str]:
    names = {"analyzer": Kind.ANALYSER.value, "networkanalyzer": Kind.ANALYSER.value}
    for language in ("en", "ko"):
        with translation.override(language):
            names |= {
                squeezed(name): kind.value for kind in Kind for name in (kind.value, kind.label)
            }
    return names


def preview_equipment(file: StoredFile) -> list[PreviewRow]:
    """Every row with all that is wrong with it, so that one correction of the file is enough."""
    with in_file(file.name):
        rows = read_table(file.read(), COLUMNS)
        if len(rows) > MOST_ITEMS:
            text = gettext_noop("The table has more than %(limit)s rows.")
            raise refusal("table.too_large", "", text, limit=MOST_ITEMS)
    kinds, preview = _kinds(), []
    first_seen: dict[tuple[str, ...], int] = {}
    for number, values in rows:
        item = Equipment(**{name: value or "" for name, value in values.items()})
        item.kind = kinds.get(squeezed(item.kind), item.kind)
        problems = _problems(item)
        identity = tuple(t.casefold() for t in (item.manufacturer, item.model, item.serial_number))
        if (first := first_seen.setdefault(identity, number)) != number:
            problems.append(gettext("The same item as in row %(row)s.") % {"row": first})
        preview.append(PreviewRow(number, item, problems))
    return preview


def _problems(item: Equipment) -> list[str]:
    problems = []
    if item.kind not in Kind.values:
        known = ", ".join(map(str, Kind.labels))
        problems.append(gettext("The kind must be one of: %(known)s.") % {"known": known})
    try:
        item.full_clean(exclude={"kind"})
    except ValidationError as invalid:
        labels = {field.name: f"{field.verbose_name}: " for field in Equipment._meta.fields}
        problems += [
            labels.get(name, "") + text
            for name, texts in invalid.message_dict.items()
            for text in texts
        ]
    return problems


@transaction.atomic
def import_equipment(actor: User, file: StoredFile) -> list[Equipment]:
    """All rows or none."""
    actor.require(Role.QUALITY_MANAGER)
    rows, text = preview_equipment(file), gettext_noop("Row %(row)s: %(problem)s")
    if problems := [
        blocking("equipment.row", "", text, row=r.number, problem=p)
        for r in rows
        for p in r.problems
    ]:
        raise Refusal(*problems)
    return [save_register_entry(actor, row.item) for row in rows]


@transaction.atomic
def import_digital_certificate(
    actor: User, file: StoredFile, equipment: Equipment, months: int, *, other_name: bool = False
) -> Certificate:
    """A draft. The format has no expiry date, so the interval is the laboratory's to give."""
    actor.require(Role.QUALITY_MANAGER)
    with in_file(file.name):
        read = read_dcc(file.read())
    if not (other_name or read.names(equipment.serial_number)):
        text = gettext_noop(
            "The certificate does not name the serial number %(serial)s. "
            "Choose the right item, or confirm that it is this one under another name."
        )
        raise refusal("dcc.other_item", "", text, serial=equipment.serial_number)
    certificate = Certificate(
        equipment=equipment,
        number=read.number,
        issuer=read.issuer,
        calibrated_on=read.calibrated_on,
        file=file,
    )
    refuse_if_blocked(past_findings(read.calibrated_on))
    certificate.valid_until = read.calibrated_on + relativedelta(months=months)
    return save_draft(actor, certificate)


@transaction.atomic
def change_status(actor: User, change: StatusChange) -> StatusChange:
    """Anyone in the laboratory may take an item out of service; a quality manager returns it."""
    actor.require(Role.QUALITY_MANAGER, *([Role.ENGINEER] if change.is_adverse else []))
    change.made_by = actor
    change.save_as(actor)
    if not change.is_adverse:
        _refuse_to_undo_alone(change)
    cast_doubt(actor, change, change.since, change.reason, is_void=change.is_adverse)
    return change


def _refuse_to_undo_alone(back: StatusChange) -> None:
    """A return dated back takes away what "out of tolerance" said, as a withdrawal would."""
    own = StatusChange.objects.standing().filter(
        equipment=back.equipment, batch=back.batch, made_by=back.made_by
    )
    found = own.filter(status=Status.OUT_OF_TOLERANCE, since__lte=back.since)
    if found.filter(made_at__gt=back.since + timedelta(hours=1)).exists():
        text = gettext_noop(
            "You recorded it as out of tolerance after that time. "
            "Give a later time, or let another quality manager return it."
        )
        raise refusal("record.own_failure", "", text)
