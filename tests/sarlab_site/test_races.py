"""Writers at the same moment, each with a connection of its own."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from django.db import connection

from calibration.models import Certificate
from dosimetry.findings import Refusal
from records import trail
from records.services.approval import approve, draft_successor
from records.trail_check import verify_trail
from tests.bench import Bench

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
