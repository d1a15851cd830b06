"""The history tables, which rules and cautions read, against the trail."""

from datetime import timedelta

import pytest
import time_machine
from django.db import connection
from django.utils import timezone

from measurements.models import Band, BudgetRow, Device
from records import _history_check, trail
from records.archive import Archive
from records.models import AuditEntry, ValidityPeriods
from records.services.approval import draft_successor, has_a_hand_in, save_register_entry, save_rows
from records.trail_check import verify_trail
from tests.support import codes

DAY = timedelta(days=1)


def differing(model):
    entries = AuditEntry.objects.filter(label=model._meta.label_lower).exclude(changes="{}")
    return list(_history_check.differing(model, entries, model.history.all()))


def set_hours(bench, hours, at):
    (periods := ValidityPeriods.current()).liquid_check_hours = hours
    with time_machine.travel(at):
        save_register_entry(bench.quality, periods)


def copy_last(model, **changes):
    version = model.history.latest("history_id")
    vars(version).update(history_id=None, history_type="~", **changes)
    version.save()


def test_a_row_added_to_the_periods_history_lengthens_nothing_and_is_noticed(bench):
    set_hours(bench, 12, now := timezone.now())
    copy_last(ValidityPeriods, liquid_check_hours=240)
    assert Archive().periods_at(now + DAY).liquid_check_hours == 12
    assert codes(verify_trail()) == {"audit.history_changed"}


def test_todays_values_cannot_be_dated_back_but_a_clock_can_be_set_back(bench):
    now = timezone.now()
    for hours, days in ((12, 1), (12, 2), (24, 3), (24, 4)):
        set_hours(bench, hours, now + days * DAY)
    assert differing(ValidityPeriods) == []
    copy_last(ValidityPeriods, history_date=now + 2.5 * DAY)
    assert differing(ValidityPeriods) == [1]
    ValidityPeriods.history.latest("history_id").delete()
    with time_machine.travel(now):
        trail.note_access(bench.project, AuditEntry.Act.VIEWED, bench.quality)
    set_hours(bench, 24, now)
    assert differing(ValidityPeriods) == []


@pytest.mark.parametrize(
    ("model", "tamper"),
    [
        (Device, lambda rows, bench: rows.update(serial_number="S2")),
        (Device, lambda rows, bench: rows.update(history_date=timezone.now() + DAY)),
        (Device, lambda rows, bench: rows.update(history_user=bench.head)),
        (Device, lambda rows, bench: rows.update(history_change_reason="Invented")),
        (Device, lambda rows, bench: copy_last(Device, id=999)),
        (Band, lambda rows, bench: rows.filter(history_type="-").delete()),
        (Band, lambda rows, bench: rows.filter(history_type="-").update(history_type="+")),
        (Band, lambda rows, bench: rows.filter(history_type="-").update(device_id=999)),
        (Band, lambda rows, bench: rows.delete()),
    ],
)
def test_a_version_that_is_added_changed_or_removed_is_noticed(bench, model, tamper):
    band = Band(device=bench.project.device, name="Spare", low_mhz=880, high_mhz=915)
    band.write_as(bench.engineer).delete_as(bench.engineer)
    assert differing(model) == []
    tamper(model.history.all(), bench)
    assert differing(model)


@pytest.mark.long
@pytest.mark.skipif(connection.vendor != "sqlite", reason="only SQLite takes any text as a time")
def test_a_version_that_cannot_be_read_is_named(bench):
    with connection.cursor() as cursor:
        cursor.execute("UPDATE measurements_historicaldevice SET history_date = 'x'")
    assert codes(verify_trail()) == {"audit.history_changed"}


def test_deleting_a_drafts_row_is_a_hand_in_it_whatever_the_history_says(bench):
    draft = draft_successor(bench.quality, bench.budget, "Shorter")
    save_rows(bench.approver, draft, [], [BudgetRow.objects.filter(budget=draft).first()])
    draft.history.filter(history_user=bench.approver).delete()
    assert has_a_hand_in(bench.approver, draft)
