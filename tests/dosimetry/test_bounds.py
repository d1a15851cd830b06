import math

import pytest

from dosimetry import bounds


@pytest.mark.parametrize("value", [None, math.nan, math.inf, -math.inf])
def test_missing_and_non_finite_values_pass_no_bound(value):
    assert not bounds.at_most(value, 1)
    assert not bounds.at_least(value, 1)
    assert not bounds.below(value, 1)
    assert not bounds.within(value, 1)


def test_float_noise_does_not_move_a_bound():
    assert bounds.within(bounds.deviation_pct(0.945, 0.90), 5)
    assert bounds.within(bounds.deviation_pct(0.855, 0.90), 5)
    assert not bounds.within(bounds.deviation_pct(0.9450001, 0.90), 5)


@pytest.mark.parametrize(
    ("value", "text"), [(1.604, "1.604"), (1.5999, "1.5999"), (1.6, "1.60"), (1.234, "1.23")]
)
def test_a_shown_value_never_contradicts_its_verdict(value, text):
    assert bounds.shown(value, 1.6) == text


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (0.084, "0.084"),
        (0.0843, "0.0843"),
        (1.2, "1.200"),
        (0.73713212, "0.737"),
        (1.6000412, "1.60004"),
    ],
)
def test_sar_is_shown_as_typed_or_to_three_figures(value, text):
    assert bounds.shown_sar(value, 1.6) == text


def test_a_half_is_rounded_as_a_spreadsheet_shows_it():
    assert [bounds.shown(9.625), bounds.shown(0.9025, decimals=3), bounds.shown(-16.125)] == [
        "9.63",
        "0.903",
        "-16.13",
    ]
