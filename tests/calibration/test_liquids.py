import math
from datetime import date

import pytest
import time_machine
from django.core.exceptions import ValidationError

from calibration.liquid_validity import batch_findings, checked_liquid
from calibration.models import CheckInterval, LiquidCheck
from calibration.validity import Span
from records.models import ValidityPeriods
from records.services.approval import save_register_entry, withdraw
from tests.bench import CHECKED, HOUR, SECOND, START, seoul
from tests.support import codes, refused

SPOILT = (835, 41.5, 0.96)
LAPSE = CHECKED + 24 * HOUR


def blocked(bench, start=START, end=None, mhz=835):
    return codes(checked_liquid(bench.batch, Span(start, end or start), mhz).findings)


def test_a_check_holds_from_when_it_was_made_for_24_hours(ready):
    assert blocked(ready, CHECKED - SECOND) == {"liquid_check.missing"}
    assert blocked(ready, CHECKED) == blocked(ready, LAPSE) == set()
    assert blocked(ready, LAPSE + SECOND) == {"liquid_check.lapsed"}


def test_a_run_must_also_end_before_the_check_lapses(ready):
    assert blocked(ready, LAPSE - HOUR, LAPSE) == set()
    assert blocked(ready, LAPSE - HOUR, LAPSE + SECOND) == {"liquid_check.lapsed"}


def test_a_check_during_the_run_cannot_rescue_it_but_can_condemn_it(ready):
    ready.check_liquid(measured_at=LAPSE - SECOND)
    assert blocked(ready, LAPSE - HOUR, LAPSE + HOUR) == {"liquid_check.lapsed"}
    ready.check_liquid(SPOILT, measured_at=START + HOUR)
    assert blocked(ready, START, START + HOUR) == {"liquid.conductivity"}
    assert blocked(ready, START, START + HOUR - SECOND) == set()


def test_a_failure_cancels_an_earlier_pass_until_it_is_withdrawn_or_followed_by_a_pass(ready):
    failure = ready.check_liquid(SPOILT, measured_at=CHECKED + SECOND)
    assert blocked(ready) == {"liquid.conductivity"}
    ready.check_liquid(measured_at=START + SECOND)
    assert blocked(ready, START + SECOND) == set()
    with refused("record.own_failure"):
        withdraw(ready.engineer, failure, "Unwelcome")
    withdraw(ready.quality, failure, "Typing error")
    assert blocked(ready) == set()


def test_a_failure_at_a_nearby_frequency_cancels_it_too(ready):
    ready.check_liquid(SPOILT, measured_at=CHECKED + SECOND)
    assert blocked(ready, mhz=836.6) == {"liquid.conductivity"}


def test_the_liquid_is_judged_at_the_frequency_of_the_run(bench):
    bench.check_liquid((820, 41.5, 0.90), (850, 41.5, 0.99))
    assert blocked(bench, mhz=824.2) == set()
    assert blocked(bench, mhz=848.8) == {"liquid.conductivity"}
    assert blocked(bench, mhz=850.1) == {"liquid_check.missing", "liquid.conductivity"}


def test_the_covering_check_is_found_behind_many_that_do_not_cover(ready):
    for second in range(1, 13):
        ready.check_liquid((835, 41.5, 0.9), measured_at=CHECKED + second * SECOND)
    assert checked_liquid(ready.batch, Span(START, START), 836.6).check == ready.liquid


def test_evidence_lengthens_the_interval_for_one_batch(ready):
    week = CheckInterval(
        batch=ready.batch, hours=168, valid_from=date(2025, 6, 1), file=ready.file()
    )
    ready.approved(week)
    assert blocked(ready, CHECKED + 168 * HOUR) == set()
    assert blocked(ready, CHECKED + 168 * HOUR + SECOND) == {"liquid_check.lapsed"}


def test_a_shorter_period_applies_from_when_it_was_set(ready):
    with time_machine.travel(CHECKED + 14 * HOUR, tick=False):
        save_register_entry(ready.quality, ValidityPeriods(liquid_check_hours=12))
    assert blocked(ready, CHECKED + 14 * HOUR - SECOND) == set()
    assert blocked(ready, CHECKED + 14 * HOUR) == {"liquid_check.lapsed"}


@pytest.mark.parametrize(
    ("when", "mhz", "expected"),
    [
        ("2025-03-01 00:00", 800, set()),
        ("2025-02-28 23:59:59", 800, {"batch.not_approved"}),
        ("2025-03-31 23:59:59", 900, set()),
        ("2025-04-01 00:00", 900, {"batch.expired"}),
        ("2025-03-15 12:00", 799.9, {"batch.frequency"}),
        ("2025-03-15 12:00", 900.1, {"batch.frequency"}),
    ],
)
def test_a_batch_serves_its_days_and_frequencies(bench, when, mhz, expected):
    days = {"prepared_on": date(2025, 3, 1), "use_until": date(2025, 3, 31)}
    batch = bench.add_batch(code="March", low_mhz=800, high_mhz=900, **days)
    assert codes(batch_findings(batch, Span(seoul(when), seoul(when)), mhz)) == expected


def test_a_bad_reading_leaves_no_half_recorded_check(bench):
    with pytest.raises(ValidationError):
        bench.check_liquid((835, 41.5, 0.9), (900, math.nan, 0.97))
    with refused("entry.repeated_frequency"):
        bench.check_liquid((835, 41.5, 0.9), (835, 41, 0.9))
    assert not LiquidCheck.objects.exists()
