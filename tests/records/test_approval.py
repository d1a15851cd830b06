from datetime import date

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import IntegrityError, connection, transaction

from calibration.models import Certificate, FrequencyWindow, SystemSetup
from measurements.models import Budget
from records.history import changes_of
from records.models import State, ValidityPeriods
from records.services import approval
from records.services.people import save_account
from tests.bench import START
from tests.support import refused


@pytest.fixture
def draft(bench):
    return bench.draft(bench.certificate(bench.probe), FrequencyWindow(low_mhz=800, high_mhz=900))


def test_whoever_made_a_record_does_not_approve_it(bench, draft):
    with refused("record.self_approval"):
        approval.approve(bench.quality, draft)
    assert approval.approve(bench.approver, draft).state == State.APPROVED


def test_whoever_changed_one_of_its_rows_does_not_approve_it_either(bench, draft):
    window = draft.windows.get()
    window.high_mhz = 2000
    approval.save_rows(bench.approver, draft, [window])
    with refused("record.self_approval"):
        approval.approve(bench.approver, draft)


def test_the_database_too_refuses_self_approval(bench, draft):
    with pytest.raises(IntegrityError), transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("UPDATE calibration_certificate SET approved_by_id = made_by_id")


@pytest.mark.parametrize("who", ["engineer", "client_user"])
def test_only_a_quality_manager_drafts_approves_and_withdraws(bench, draft, who):
    actor = getattr(bench, who)
    for act in (
        lambda: approval.save_draft(actor, draft),
        lambda: approval.approve(actor, draft),
        lambda: approval.withdraw(actor, bench.validation, "because"),
    ):
        with pytest.raises(PermissionDenied):
            act()


def test_an_approved_record_does_not_change_even_from_a_stale_copy(bench, draft):
    approved = approval.approve(bench.approver, draft)
    draft.number = approved.number = "forged"
    with refused("record.state"):
        approval.save_draft(bench.quality, draft)
    for copy in (draft, approved):
        with refused("record.locked"):
            copy.save()
    with pytest.raises(TypeError):
        Certificate.objects.update(number="forged")
    with refused("record.kept"):
        approval.delete_unused(bench.quality, draft)


def test_nor_do_its_rows(bench):
    certificate = bench.certificates["probe"]
    with refused("record.state"):
        approval.save_rows(bench.quality, certificate, [FrequencyWindow(low_mhz=1, high_mhz=9)])
    with refused("record.state"):
        approval.save_rows(bench.quality, certificate, [], [certificate.windows.first()])
    with refused("record.locked"):
        FrequencyWindow(certificate=certificate, low_mhz=1, high_mhz=9).save()


def test_certified_equipment_keeps_its_identity(bench):
    bench.probe.notes = "Dropped once"
    approval.save_register_entry(bench.quality, bench.probe)
    bench.probe.serial_number = "another"
    with refused("record.locked"):
        approval.save_register_entry(bench.quality, bench.probe)


def test_a_deleted_draft_leaves_its_history(bench, draft):
    approval.delete_unused(bench.quality, draft)
    last = Certificate.history.filter(id=draft.pk).first()
    assert (last.history_type, last.history_user) == ("-", bench.quality)


def test_a_successor_is_a_copy_that_takes_over_once_approved(bench):
    successor = approval.draft_successor(bench.quality, bench.budget, "New holder")
    assert successor.lines.count() == 21
    assert bench.judge().budget == bench.budget
    approval.approve(bench.approver, successor)
    assert bench.judge().budget == successor
    assert Budget.objects.get(pk=bench.budget.pk).state == State.SUPERSEDED


def test_a_successor_is_about_the_same_thing(bench):
    successor = approval.draft_successor(bench.quality, bench.certificates["readout"], "Typo")
    successor.equipment = bench.phantom
    approval.save_draft(bench.quality, successor)
    with refused("record.other_subject"):
        approval.approve(bench.approver, successor)


def test_withdrawing_takes_a_reason_and_happens_once(bench):
    with refused("record.reason"):
        approval.withdraw(bench.quality, bench.budget, "  ")
    approval.withdraw(bench.quality, bench.budget, "Wrong figures")
    with refused("record.state"):
        approval.withdraw(bench.quality, bench.budget, "Again")


def test_what_is_incomplete_cannot_be_approved(bench):
    with refused("certificate.no_windows"):
        bench.approved(bench.certificate(bench.probe))
    with refused("budget.incomplete"):
        bench.approved(Budget(system=bench.system, valid_from=date(2025, 2, 1)))


def test_a_readout_cannot_stand_in_for_a_probe(bench):
    parts = {"readout": bench.readout, "positioner": bench.positioner, "phantom": bench.phantom}
    setup = SystemSetup(
        system=bench.system, probe=bench.readout, software="1", in_use_from=START, **parts
    )
    with pytest.raises(ValidationError, match="probe"):
        approval.save_draft(bench.quality, setup)


def test_the_procedures_periods_cannot_be_lengthened(bench):
    with pytest.raises(ValidationError, match="liquid_check_hours"):
        approval.save_register_entry(bench.quality, ValidityPeriods(liquid_check_hours=25))


def test_history_has_who_what_before_after_and_why(bench, draft):
    draft.issuer = "Corrected"
    approval.save_draft(bench.quality, draft)
    approval.withdraw(bench.approver, approval.approve(bench.approver, draft), "Recalled")
    withdrawn, _approved, changed, *earlier = changes_of(draft)
    assert (withdrawn.by, withdrawn.reason) == (bench.approver, "Recalled")
    assert (changed.by, changed.fields) == (bench.quality, [("issuer", "Fictional", "Corrected")])
    assert [change.what for change in earlier] == [
        "calibrated frequency range",
        "calibration certificate",
    ]


def test_history_holds_no_password(bench):
    assert not hasattr(bench.engineer.history.first(), "password")


def test_the_last_administrator_stays(bench):
    bench.admin.is_active = False
    with refused("account.last_administrator"):
        save_account(bench.admin.stored(), bench.admin)


def test_a_client_has_no_laboratory_role(bench):
    with pytest.raises(ValidationError, match="laboratory role"):
        bench.account("both", client=bench.customer, is_engineer=True)
