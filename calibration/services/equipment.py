"""The register: importing items and digital certificates, and changes of status."""

from collections.abc import Mapping
from datetime import timedelta

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.utils.translation import gettext_noop

from calibration import equipment_files
from calibration.dcc import read_dcc
from calibration.equipment_files import read_equipment
from calibration.equipment_preview import PreviewRow, preview_rows
from calibration.models import Certificate, Equipment, Status, StatusChange
from dosimetry.findings import Refusal, blocking, refusal, refuse_if_blocked
from records import trail
from records.entry_rules import past_findings
from records.models import Role, StoredFile, User
from records.services.approval import cast_doubt, save_draft, save_register_entry
from records.tables import in_file

COLUMNS, MOST_ITEMS = equipment_files.COLUMNS, equipment_files.MOST_ITEMS


def preview_equipment(file: StoredFile, kinds: Mapping[int, str] | None = None) -> list[PreviewRow]:
    """Every row with all that is wrong with it, so that one correction of the file is enough.

    `kinds` sets the kind of the new items in some rows, by the row's number.
    """
    return preview_rows(read_equipment(file.name, file.read()).rows, kinds or {})


def import_equipment(
    actor: User, file: StoredFile, kinds: Mapping[int, str] | None = None
) -> list[Equipment]:
    """All rows or none. Gives the list's items, whether they are new or were known."""
    actor.require(Role.QUALITY_MANAGER)
    listed = read_equipment(file.name, file.read())
    with transaction.atomic():
        trail.take_turn()
        rows, text = (
            preview_rows(listed.rows, kinds or {}),
            gettext_noop("Row %(row)s: %(problem)s"),
        )
        if problems := [
            blocking("equipment.row", "", text, row=r.number, problem=p)
            for r in rows
            for p in r.problems
        ]:
            raise Refusal(*problems)
        for row in rows:
            if not row.item.pk:
                save_register_entry(actor, row.item)
            if row.certificate:
                row.certificate.equipment = row.item  # it has its key only now
                save_draft(actor, row.certificate)
    return list(dict.fromkeys(row.item for row in rows))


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
