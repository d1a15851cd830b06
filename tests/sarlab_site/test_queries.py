"""A page asks the database as often for many records as for few."""

from datetime import UTC, datetime, timedelta

import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from tests.bench import Bench

PINNED = {
    "/": 85,
    "/readiness/?system=SAR-1&mhz=835": 56,
    "/projects/{project}/": 27,
    "/search/?q=S": 8,
    "/projects/": 6,
    "/devices/": 6,
    "/equipment/": 14,
    "/reports/": 7,
    "/liquid-checks/": 7,
    "/system-checks/": 6,
    "/audit/": 9,
    "/api/v1/runs/": 14,
    "/api/v1/devices/": 11,
    "/test-days/": 5,
    "/imports/": 5,
    "/api/v1/reports/": 8,
}


# Checks are read a day at a time, so the count depends on the hour.
@time_machine.travel(datetime(2026, 3, 4, 7, tzinfo=UTC))
def test_query_counts_are_pinned(db, client):
    now = timezone.now()
    bench = Bench().equip((now - timedelta(days=9)).date(), now - timedelta(days=5))
    client.force_login(bench.quality)

    def queries(path):
        with CaptureQueriesContext(connection) as made:
            assert client.get(path.format(project=bench.project.pk)).status_code == 200
        return sum("SAVEPOINT" not in query["sql"] for query in made)

    for hours_ago in ((20,), (16, 12, 8)):
        for hours in hours_ago:
            bench.check_both(now - timedelta(hours=hours))
            bench.certify(bench.item("dipole", f"spare-{hours}"))
            for project in (bench.project, bench.add_project()):
                bench.enter(project=project, started_at=now - timedelta(hours=hours - 1))
                bench.draft_report(project)
        assert {path: queries(path) for path in PINNED} == PINNED
