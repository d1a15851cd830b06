import pytest

from measurements.models import Position, Project
from measurements.services.devices import save_project
from records.services.approval import withdraw
from reports.content.results import adjustments
from reports.services.drafts import current_findings, review
from tests.bench import HOUR, START, work
from tests.support import codes, refused


def test_there_is_no_report_without_a_conforming_run(ready):
    ready.enter(noise_w_kg=0.02)
    with refused("report.no_runs"):
        ready.draft_report()


def test_a_nonconforming_run_blocks_until_its_condition_is_repeated_and_is_never_printed(quick):
    quick.enter(1.9, position="left_tilt", ambient_end_c=26)
    with refused("report.run_nonconforming"):
        quick.draft_report()
    repeat = quick.enter(0.5, position="left_tilt")
    assert [run["id"] for run in quick.draft_report().snapshot["runs"]] == [quick.run.pk, repeat.pk]


def test_an_earlier_run_is_no_repeat(quick):
    quick.enter(2.3, started_at=START + HOUR, liquid_depth_mm=149)
    with refused("report.run_nonconforming"):
        quick.draft_report()


def test_the_report_and_its_approver_are_told_what_was_left_out(quick):
    report = quick.draft_report()
    withdraw(quick.approver, quick.enter(2.3, mhz=848.8), "Wrong phone")
    quick.enter(0.5, liquid_depth_mm=149)
    findings = current_findings(report)
    assert codes(findings) == {"report.stale"}
    assert {"report.run_withdrawn", "report.run_repeated"} <= codes(findings, blocking=False)
    shallow, withdrawn = quick.draft_report().snapshot["left_out"]
    assert "149 mm deep" in shallow["reasons"][0]
    assert withdrawn["reasons"] == [
        "Withdrawn (Approver Example): Wrong phone",
        "It indicated a value over the limit.",
    ]


@pytest.mark.long
def test_the_approver_is_told_of_a_renamed_device_and_of_its_failures_elsewhere(quick):
    device = quick.project.device
    quick.enter(2.3, project=save_project(quick.engineer, Project(device=device, title="Other")))
    device.serial_number = "S2"
    device.save_as(quick.engineer)
    warnings = codes(current_findings(quick.draft_report()), blocking=False)
    assert {"report.device_changed", "report.exceeds_elsewhere"} <= warnings
    quick.issue()
    device.serial_number = "S3"
    with refused("record.locked"):
        device.save_as(quick.engineer)


def test_a_run_that_waits_for_its_evaluation_blocks(quick):
    quick.upload()
    with refused("report.run_unevaluated"):
        quick.draft_report()


def test_a_modes_maximum_needs_its_plot(quick):
    quick.enter(0.6, position="left_tilt", plot=False)
    quick.draft_report()
    quick.enter(0.8, position="right_tilt", plot=False)
    with refused("report.no_plot"):
        quick.draft_report()


def test_a_lower_repeat_does_not_hide_a_failure(quick):
    failing = quick.enter(1.7)
    quick.enter(1.2)
    snapshot = quick.draft_report().snapshot
    assert (snapshot["complies"], snapshot["highest_run"]) == (False, failing.pk)


def test_only_a_complete_plan_is_reported_as_compliant_and_graded(quick):
    snapshot = quick.draft_report().snapshot
    assert (snapshot["complies"], snapshot["korean_grade"]) == (None, None)
    assert [(gap["frequency_mhz"], gap["positions"]) for gap in snapshot["untested"]] == [
        (824, ["Left cheek"]),
        (836.5, ["Left tilt", "Right cheek", "Right tilt"]),
        (849, ["Left cheek"]),
    ]
    for position in Position.values[1:]:
        quick.enter(0.5, position=position)
    quick.enter(0.81, mhz=824.2)
    assert quick.draft_report().snapshot["complies"] is None
    quick.enter(0.6, mhz=848.8)
    snapshot = quick.draft_report().snapshot
    assert (snapshot["complies"], snapshot["korean_grade"]) == (True, 2)


def test_a_report_claims_scaling_only_for_the_runs_that_were_scaled(ready):
    ready.enter(0.5, measured_power_dbm=23, maximum_power_dbm=24)
    ready.enter(0.5, position="left_tilt", measured_power_dbm=24, maximum_power_dbm=24)
    report = ready.draft_report()
    assert adjustments(report.snapshot)[0].startswith("Reported values are scaled")
    assert "report.partly_scaled" not in codes(current_findings(report), blocking=False)
    bare = ready.enter(0.5, position="right_tilt")
    report = ready.draft_report()
    assert adjustments(report.snapshot)[0].startswith("Only the runs whose powers")
    (caution,) = [f for f in current_findings(report) if f.code == "report.partly_scaled"]
    assert caution.values["runs"] == str(bare.pk)


def test_a_duty_factor_alone_is_not_called_scaling_to_maximum_power(ready):
    ready.enter(0.5, duty_factor=2)
    (note,) = adjustments(ready.draft_report().snapshot)
    assert note.startswith("Where a duty factor")


def test_each_of_several_methods_names_its_runs(quick):
    scanned = quick.upload(position="left_tilt")
    work()
    endings = [text.splitlines()[-1] for _name, text in quick.draft_report().snapshot["methods"]]
    assert endings == [f"Runs: {quick.run.pk}", f"Runs: {scanned.pk}"]


def test_a_character_that_the_font_lacks_is_named(quick):
    withdraw(quick.quality, quick.enter(position="left_tilt"), "Done ✔")
    found = review(quick.draft_report(opinion="좋음 🐙 华为"))
    named = [(f.values["point"], f.blocking) for f in found if f.code == "report.glyph"]
    assert named == [("2714", False), ("1F419", False)]


def test_names_in_hanja_can_be_printed(quick):
    assert quick.draft_report(opinion="洪吉童").snapshot["opinion"] == "洪吉童"


def test_the_check_lists_what_a_certification_body_would_miss(quick):
    quick.upload(position="left_tilt")
    work()
    missing = {
        "report.no_photograph",
        "report.no_opinion",
        "report.no_outline",
        "budget.no_table_j3",
    }
    assert missing <= codes(current_findings(quick.draft_report()), blocking=False)


def test_table_3_may_not_allow_less_for_the_liquid_than_table_j3_gives(quick):
    quick.add_budget({"repeatability": 2}, kind="j3-permittivity", system=None)
    quick.add_budget({"repeatability": 9}, kind="j3-conductivity", system=None, low_mhz=1700)
    report = quick.draft_report()
    assert [table["total_1g"]["combined_pct"] for table in report.snapshot["liquid_budgets"]] == [2]
    assert {"budget.below_table_j3", "budget.no_table_j3"} <= codes(current_findings(report), False)


def test_a_device_cannot_be_tested_before_it_arrived(ready):
    project = ready.add_project(received_on=START.date().replace(day=3))
    ready.enter(project=project)
    with refused("report.tested_before_receipt"):
        ready.draft_report(project)
