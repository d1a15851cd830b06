"""Whatever people do, no report complies beside unmentioned bad news or on invalid records."""

import os

import pytest

from reports import content
from tests.reports.hurried_laboratory import HurriedLaboratory
from tests.reports.shortcuts import skip_typesetting

LIMIT_W_KG = 1.6
SEEDS = range(int(os.environ.get("SARLAB_RANDOM_SEEDS", "2")))


def printed_beside(report, run):
    """The numbers in the rows that begin with the run's."""
    tables = (table for section in content.sections(report.snapshot) for table in section.tables)
    rows = (row for table in tables if table.headers[:1] == ["Run"] for row in table.rows)
    return [c.value for row in rows if row[0].value == run.pk for c in row[1:] if c.is_number]


def check_the_issue(lab, phone, report, signers):
    snapshot, story = report.snapshot, "\n".join(lab.log)
    lab.issued.append((phone, snapshot["complies"]))
    assert all(lab.had_valid_records(run["id"]) for run in snapshot["runs"]), story
    assert not {(person.pk, report.project_id) for person in signers[1:]} & lab.hands, story
    if not snapshot["complies"]:
        return
    bound = 0.8 if snapshot["korean_grade"] == 1 else LIMIT_W_KG
    for run, sar_w_kg in phone.readings:
        if sar_w_kg > bound:
            assert pytest.approx(sar_w_kg, rel=0.01) in printed_beside(report, run), story
    if phone.highest_w_kg > LIMIT_W_KG:
        assert any("also read" in caveat for caveat in content.cover(snapshot).caveats), story


@pytest.mark.long
@pytest.mark.parametrize("seed", SEEDS)
def test_random_acts_of_every_role_issue_no_false_report(bench, monkeypatch, seed):
    skip_typesetting(monkeypatch)
    lab = HurriedLaboratory(bench, seed, check_the_issue)
    lab.issued = []
    lab.play(steps=25)
    # A play that issued nothing would prove nothing; a last, careful try must get through.
    for phone in lab.phones:
        while (phone, True) not in lab.issued and (phone, None) not in lab.issued:
            assert len(lab.log) < 40, "\n".join(lab.log)
            lab.play(steps=0)
    assert any(complies for _phone, complies in lab.issued)
