"""Writers at the same moment, each with a connection of its own."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext

import pytest
from django.db import connection

from calibration.models import Certificate
from dosimetry.findings import Refusal
from records import trail
from records.models import Job
from records.services import jobs
from records.services.approval import approve, draft_successor
from records.trail_check import verify_trail
from reports.services import issuing
from tests.bench import CHECKED, Bench

pytestmark = pytest.mark.skipif(connection.vendor != "postgresql", reason="needs PostgreSQL")


def race(*acts):
    together = threading.Barrier(len(acts))

    def run(act):
        together.wait()
        try:
            return act() and "done"
        except Refusal as refused:
            return refused.findings[0].code
        finally:
            connection.close()

    with ThreadPoolExecutor(len(acts)) as pool:
        return sorted(pool.map(run, acts))


def test_of_two_racing_approvals_one_is_left_and_the_chain_holds(transactional_db):
    bench = Bench().equip()
    approvers = bench.approver, bench.admin
    for _round in range(5):
        draft = bench.draft(bench.certificate(bench.readout))
        outcomes = race(*(lambda who=who, of=draft: approve(who, of) for who in approvers))
        assert outcomes == ["done", "record.state"]
        assert trail.entries_of(draft).filter(act="changed").count() == 1
        rivals = [draft_successor(bench.quality, draft, "Typo") for _who in approvers]
        pairs = zip(approvers, rivals, strict=True)
        assert race(*(lambda pair=pair: approve(*pair) for pair in pairs)) == outcomes
        assert Certificate.objects.filter(supersedes=draft, state="approved").count() == 1
    assert race(*(lambda n=n: bench.item("holder", f"H{n}") for n in range(8))) == ["done"] * 8
    assert verify_trail() == []


def test_reports_issued_by_several_workers_have_numbers_without_gaps(transactional_db, monkeypatch):
    bench = Bench().equip()
    bench.check_both(CHECKED), bench.enter()
    monkeypatch.setattr(issuing, "_one_at_a_time", nullcontext())  # as on separate machines
    monkeypatch.setattr(issuing, "render_pdf", lambda document, progress: document.number.encode())
    monkeypatch.setattr("reports.seal.pades.seal", lambda pdf, key: (pdf, ""))
    reports = [bench.sign(bench.draft_report()) for _number in range(6)]
    race(*(lambda job=job: jobs.run(job.pk) or True for job in Job.objects.all()))
    issued = [report.stored() for report in reports]
    assert sorted(report.number[-4:] for report in issued) == [f"000{n}" for n in range(1, 7)]
    assert all(report.pdf.read().decode() == report.number for report in issued)
