"""Plots find their results and system checks, and are compared with the records."""

from datetime import date, time

import pytest

from measurements.models import Evaluation, Plot, Project, Run, SystemCheck
from measurements.services.assessment import assess_again, is_outdated
from measurements.services.runs import correct_result
from records.services.approval import withdraw
from reports import content
from sarlab_site.demo.plot_pages import plot_pages
from tests.measurements.importing.laboratory import (
    SAR,
    Importing,
    a_plot,
    bare_project,
    record_a_day,
    record_a_plot,
    sheet,
)
from tests.support import codes, refused

pytestmark = pytest.mark.long

DIPOLE = {"title": "System Check 835 MHz", "device": "dipole; Serial: SAR-1-1"}
DIPOLE |= {"frequency_mhz": 835, "input_power_mw": 100, "conductivity_s_m": 0.9}


@pytest.fixture
def lab(ready):
    ready.day, ready.project = record_a_day(ready), bare_project(ready)
    return ready


def results(lab, *changes):
    return Importing(lab, sheet(*changes), project=lab.project).save()


def plots(lab, *said, **options):
    return Importing(lab, plot_pages(said), "plots", lab.project, "plots.pdf", **options)


def test_each_plot_joins_its_result_once_and_is_printed(lab):
    cheek, tilt = results(lab, {}, {"Position": "Left Tilted", SAR: 0.4})
    said = a_plot(0.4, title="GSM850 Left Tilt"), a_plot(), a_plot(title="GSM850 Back 10mm")
    shown = plots(lab, *said)
    assert shown.outcomes == ["good", "good", "aside"]
    assert shown.save() == []
    assert [plot.run for plot in Plot.objects.all()] == [tilt, cheek]
    pages = content.sections(lab.draft_report(lab.project).snapshot)[-1].plots
    assert [page.run["id"] for page in pages if page.run["plot"]] == [cheek.pk, tilt.pk]
    assert plots(lab, *said).outcomes == ["known", "known", "aside"]


def test_a_plot_above_its_row_blocks_until_the_row_is_corrected(lab):
    (run,) = results(lab, {})
    shown = plots(lab, a_plot(1.5))
    assert (shown.outcomes, shown.codes()) == (["nonconforming"], {"plot.sar", "plot.verdict"})
    shown.save()
    assert (run.stored().status, run.stored().is_adverse) == ("nonconforming", True)
    for bad_news in (run, Plot.objects.get()):
        with refused("record.own_failure"):
            withdraw(lab.engineer, bad_news, "Inconvenient")
    correct_result(lab.engineer, run, Evaluation(sar_1g=1.5, scanner_method="X", reason="Mistyped"))
    assert (run.stored().status, is_outdated(run.stored())) == ("exceeds", False)


def test_a_withdrawn_plot_no_longer_blocks_but_is_mentioned(lab):
    run = lab.enter(0.5, 0.3, project=Project.objects.get(title="Head SAR"))
    withdraw(lab.quality, record_a_plot(lab, run, sar_1g=0.9), "Another phone's")
    assess_again(lab.engineer, run)
    (row,) = lab.draft_report(run.condition.project).snapshot["runs"]
    assert row["remarks"] == [
        "A plot that contradicted it (0.9 W/kg) was withdrawn: Another phone's"
    ]


@pytest.mark.parametrize(
    ("change", "code"),
    [
        ({"probe_serial": "7001"}, "plot.probe"),
        ({"readout_serial": "12"}, "plot.readout"),
        ({"probe_calibrated_on": date(2024, 1, 10)}, "plot.probe_calibration"),
        ({"readout_calibrated_on": date(2024, 1, 10)}, "plot.readout_calibration"),
        ({"conductivity_s_m": 0.85}, "plot.conductivity"),
        ({"date": date(2025, 6, 3)}, "plot.date"),
        ({"drift_db": 0.4}, "plot.drift"),
    ],
)
def test_a_plot_is_compared_with_what_its_run_rests_on(ready, change, code):
    run = ready.enter(0.5, 0.3)
    record_a_plot(ready, run, **change)
    assert code in codes(run.stored().findings)


def test_a_mistyped_row_is_not_passed_over_for_another_modes_equal_value(lab):
    voice, _data = results(lab, {}, {"Mode": "Data", SAR: 0.9})
    shown = plots(lab, a_plot(0.9))
    assert (shown.outcomes, shown.preview["lines"][0]["record"]) == (["nonconforming"], voice.pk)


def test_a_plots_number_finds_a_row_of_the_wrong_side(lab):
    results(lab, {"Plot No.": "07", "Position": "Right Touch"})
    assert plots(lab, a_plot(title="07_GSM850_Voice_Left Touch")).codes() == {"plot.position"}


def test_a_plot_without_a_row_becomes_a_result_scaled_by_the_table(lab):
    results(lab, {})
    shown = plots(lab, a_plot(), a_plot(1.3, title="GSM850 Touch", phantom_section="Right Section"))
    assert shown.outcomes == ["good", "exceeds"]
    (run,) = shown.save()
    assert (run.condition.position, run.day) == ("right_cheek", lab.day)
    assert run.verdict.sar_w_kg == pytest.approx(1.3 * 10**0.1)


def test_the_power_state_of_a_new_result_is_never_guessed(lab):
    results(lab, {}, {"Power State": "Low", "Average Power (dBm)": 29, "Tune-Up Limit (dBm)": 30})
    shown = plots(lab, a_plot(title="GSM850 Right Tilt"))
    assert (shown.outcomes, shown.codes()) == (["refused"], {"plot.unplaced"})
    (run,) = shown.answer(shown.preview["choices"][0]["options"][1][0]).save()
    assert run.evaluation.maximum_power_dbm == 30


def test_a_dipoles_plot_joins_its_check_or_becomes_one(lab):
    later = a_plot(0.96, 0.63, time=time(20, 0), **DIPOLE)
    shown = plots(lab, a_plot(0.95, 0.62, **DIPOLE), later, spacing_low_mm=15, return_loss_db=25)
    shown.save()
    new, first = SystemCheck.objects.all()
    assert [plot.system_check for plot in Plot.objects.all()] == [first, new]
    assert (first, new.sar_1g, new.forward_power_mw) == (lab.system_check, 0.96, 100)


def test_a_check_that_its_plot_contradicts_vouches_for_no_run(lab):
    (run,) = results(lab, {})
    shown = plots(lab, a_plot(0.8, 0.52, **DIPOLE))
    assert shown.outcomes == ["nonconforming"]
    shown.save()
    assert codes(assess_again(lab.engineer, run).findings) == {"system_check.plot"}
    assert Run.objects.get().status == "nonconforming"
    with refused("record.own_failure"):
        withdraw(lab.engineer, lab.system_check, "Typed again")


@pytest.mark.parametrize(
    "title",
    ["GSM850 Voice Left Touch Ant.3", "CDMA BC0 RC3 Right Tilt", "GSM850 GPRS 4Tx Right Tilt"],
)
def test_another_transmitters_plot_is_not_taken_for_this_ones(lab, title):
    results(lab, {})
    shown = plots(lab, a_plot(title=title))
    assert (shown.outcomes, shown.codes()) == (["refused"], {"plot.unplaced"})


def test_a_plot_from_an_ears_section_is_never_set_aside_as_flat(lab):
    results(lab, {})
    titles = {"GSM850 Cheek Ch190 Top Ant": 1.45, "GSM850 Right Side Ch190": 1.4}
    said = (a_plot(sar, title=t, phantom_section="Right Section") for t, sar in titles.items())
    shown = plots(lab, *said)
    assert shown.outcomes == ["exceeds", "refused"]
    with refused("import.bad_news"):
        shown.confirm(leave_out=True)


@pytest.mark.parametrize(
    ("row", "plot", "is_blocked"),
    [
        (1.58, {"sar_1g": 1.58}, False),
        (1.58, {"sar_1g": 1.58, "conductivity_s_m": 0.87}, True),  # 1.58 × 0.902 / 0.87 = 1.638
        (1.50, {"sar_1g": 1.50, "conductivity_s_m": 0.87}, False),
        (0.80, {"sar_1g": 0.804}, True),
        (0.31, {"sar_1g": None, "sar_10g": 1.2}, True),
    ],
)
def test_a_small_doubt_blocks_where_it_crosses_the_limit_or_the_grade(ready, row, plot, is_blocked):
    run = ready.enter(row, None)
    record_a_plot(ready, run, **plot)
    assert codes(run.stored().findings) == ({"plot.verdict"} if is_blocked else set())


def test_a_head_position_measured_in_the_flat_section_contradicts_its_result(lab):
    results(lab, {})
    assert plots(lab, a_plot(phantom_section="Flat Section")).codes() == {"plot.position"}


def test_a_plot_under_another_title_is_not_a_second_measurement(lab):
    results(lab, {})
    dipole, renamed = a_plot(0.95, 0.62, **DIPOLE), {"title": "Plot 1: GSM850 Voice Left Touch"}
    again = a_plot(0.95, 0.62, **DIPOLE | {"title": "Annex A: System Check 835 MHz"})
    shown = plots(lab, a_plot(), a_plot(**renamed), dipole, again)
    assert (shown.outcomes[1::2], shown.codes(1)) == (["known"] * 2, {"plot.repeated"})
    shown.save()
    shown = plots(lab, a_plot(title="GSM850 Voice Left Tilt"), again)
    assert (shown.outcomes, shown.codes(0)) == (["complies", "known"], {"plot.repeated"})
    assert plots(lab, a_plot(**renamed)).outcomes == ["known"]
