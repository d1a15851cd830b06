import pytest
from django.core.exceptions import ValidationError

from measurements.models import Band, Device, Mode, Project
from measurements.services.devices import BandEntry, delete_untested, save_device
from records.models import AuditEntry
from records.services.approval import withdraw
from tests.support import refused

GSM = BandEntry("GSM 850", 824, 849, ["Voice"])


def save(bench, device, bands=(GSM,), configurations=("Internal",), photographs=()):
    return save_device(bench.engineer, device, bands, configurations, photographs)


def test_an_imei_is_kept_as_its_15_digits(bench):
    assert save(bench, bench.device(imei="00-123456-789012-8")).imei == "001234567890128"


@pytest.mark.parametrize(
    ("imei", "said"),
    [
        ("001234567890127", "check digit does not fit"),
        ("00123456789012", "15 digits"),
        ("00123456789012X", "15 digits"),
    ],
)
def test_a_wrong_imei_is_refused(bench, imei, said):
    with pytest.raises(ValidationError, match=said):
        save(bench, bench.device(imei=imei))


def test_a_device_needs_its_parts_and_real_photographs(bench):
    with refused("device.incomplete"):
        save(bench, bench.device(), [BandEntry("GSM 850", 824, 849, [])])
    with refused("entry.repeated"):
        save(bench, bench.device(), [GSM, GSM])
    with refused("file.not_a_picture"):
        save(bench, bench.device(), photographs=[bench.file()])


def test_parts_can_be_corrected_until_they_have_runs(ready):
    device, lte = ready.project.device, BandEntry("LTE B2", 1850, 1910, ["QPSK"])
    save(ready, device, [lte])
    assert [band.name for band in device.bands.all()] == ["LTE B2"]
    save(ready, device)
    ready.enter()
    save(ready, device, [GSM, lte], ["Internal", "Extended"])
    for bands in (
        [lte],
        [BandEntry("GSM 850", 800, 849, ["Voice"])],
        [BandEntry("GSM 850", 824, 849, ["Data"])],
    ):
        with refused("device.part_in_use"):
            save(ready, device, bands)


def test_a_device_with_a_project_cannot_move_to_another_client(bench):
    bench.project.device.client = bench.rival
    with refused("record.locked"):
        save(bench, bench.project.device)


def test_what_was_entered_by_mistake_is_deleted_with_its_reason_on_the_trail(bench, client):
    project, device = bench.project, bench.project.device
    with refused("record.kept"):
        delete_untested(bench.engineer, device, "Twice")
    client.force_login(bench.engineer)
    for page, address in (
        (project, f"/projects/{project.pk}/"),
        (device, f"/devices/{device.pk}/"),
    ):
        assert f"{address}delete/" in client.get(page.get_absolute_url()).text
        assert client.post(f"{address}delete/", {"reason": "Twice"}).status_code == 302
    assert not any(model.objects.exists() for model in (Project, Device, Band, Mode))
    deletions = AuditEntry.objects.filter(act=AuditEntry.Act.DELETED)
    assert set(deletions.values_list("reason", flat=True)) == {"Twice"}


def test_a_project_with_a_run_is_never_deleted(ready):
    withdraw(ready.quality, ready.enter(), "A slip")
    with refused("record.kept"):
        delete_untested(ready.engineer, ready.project, "Tidying")
