from datetime import date, datetime

import pytest
from django.utils import timezone

from calibration.validity import Certified, Span
from records.models import Laboratory
from records.services.approval import (
    approve,
    draft_successor,
    save_draft,
    save_register_entry,
    withdraw,
)
from tests.bench import HOUR, SECOND, START, seoul
from tests.support import codes, refused


def blocked(item, start, end=None):
    found = Certified()
    found.require(item, Span(start, end or start))
    return codes(found.findings)


def test_a_certificate_holds_from_local_midnight_on_the_day_of_calibration(bench):
    midnight = datetime.fromisoformat("2025-01-09T15:00Z")
    assert blocked(bench.readout, midnight) == set()
    assert blocked(bench.readout, midnight - SECOND) == {"certificate.missing"}


def test_it_holds_through_local_midnight_after_its_last_day(bench):
    midnight = datetime.fromisoformat("2026-01-10T15:00Z")
    assert blocked(bench.readout, midnight - SECOND) == set()
    assert blocked(bench.readout, midnight) == {"certificate.expired"}
    assert blocked(bench.readout, midnight - HOUR, midnight) == {"certificate.expired"}


def test_a_year_from_29_february_ends_with_28_february(bench):
    item = bench.item("readout", "leap")
    bench.certify(item, calibrated_on=date(2024, 2, 29))
    assert blocked(item, seoul("2025-02-28 23:59:59")) == set()
    assert blocked(item, seoul("2025-03-01 00:00")) == {"certificate.expired"}


def test_a_last_day_of_28_february_does_not_cover_the_29th(bench):
    item = bench.item("readout", "leap")
    bench.certify(item, calibrated_on=date(2023, 2, 28))
    assert blocked(item, seoul("2024-02-28 23:59:59")) == set()
    assert blocked(item, seoul("2024-02-29 00:00")) == {"certificate.expired"}


def test_drafts_and_withdrawn_certificates_count_as_absent(bench):
    withdraw(bench.quality, bench.certificates["readout"], "Recalled")
    bench.draft(bench.certificate(bench.readout))
    assert blocked(bench.readout, START) == {"certificate.missing"}


def test_a_corrected_certificate_never_held(bench):
    new = draft_successor(bench.quality, bench.certificates["readout"], "Mistyped month")
    new.calibrated_on = date(2025, 7, 10)
    approve(bench.approver, save_draft(bench.quality, new))
    assert blocked(bench.readout, START) == {"certificate.missing"}


def test_the_time_zone_is_fixed_by_the_first_measurement(ready):
    laboratory = Laboratory.current()
    laboratory.time_zone = "America/Los_Angeles"
    with refused("record.locked"):
        save_register_entry(ready.quality, laboratory)


def test_a_renewed_certificate_still_covers_the_time_before_its_successor(bench):
    old = bench.certificates["readout"]
    new = draft_successor(bench.quality, old, "Calibrated again", held=True)
    new.calibrated_on, new.valid_until = date(2025, 7, 1), date(2025, 8, 1)
    approve(bench.approver, save_draft(bench.quality, new))
    assert old in bench.judge(seoul("2025-06-30 23:59")).certificates
    assert new in bench.judge(seoul("2025-07-01 00:00")).certificates
    withdraw(bench.quality, new, "Recalled")
    assert blocked(bench.readout, seoul("2025-07-02 00:00")) == {"certificate.missing"}


@pytest.mark.parametrize(
    ("mhz", "holds"), [(735, True), (734.9, False), (935, True), (935.1, False)]
)
def test_a_probe_is_used_only_where_it_is_calibrated(bench, mhz, holds):
    found = Certified()
    found.require_probe(bench.probe, Span(START, START), mhz)
    assert codes(found.findings) == (set() if holds else {"probe.frequency"})


def test_a_calibration_cannot_be_dated_in_the_future(bench):
    with refused("entry.future"):
        bench.certify(bench.readout, calibrated_on=(timezone.now() + 48 * HOUR).date())
