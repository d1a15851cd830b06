"""A bench under a real Celery worker: on Redis with PostgreSQL, and otherwise on SQLite alone."""

import json
import subprocess
import sys

import pytest

from tests.installation import PATIENCE_SECONDS
from tests.support import ROOT


@pytest.mark.long
@pytest.mark.each_database
def test_a_run_a_race_a_repeated_task_a_kill_and_a_shutdown(installation, redis):
    broker_url = installation.environment["DATABASE_URL"] and redis.start()
    settings = {"CELERY_BROKER_URL": broker_url, "SARLAB_ONE_QUEUE": "1"}
    installation.data.mkdir()
    done = subprocess.run(
        [sys.executable, "-m", "tests.sarlab_site.worker_story"],
        cwd=ROOT,
        env=installation.environment | settings,
        capture_output=True,
        text=True,
        timeout=2 * PATIENCE_SECONDS,
    )
    assert done.returncode == 0, done.stderr
    seen = json.loads(done.stdout)
    assert seen["on"] == (["postgresql", "redis"] if broker_url else ["sqlite", "sqlalchemy"])
    assert seen["second_engineer"] == "bench.busy"
    read = seen["measured"]["read"]
    assert seen["measured"] == {"state": "done", "safe": True, "kept": read, "read": read}
    assert seen["sar_1g"] == pytest.approx(seen["true_1g"], rel=0.015)

    assert seen["safe_after_the_kill"] is False
    killed, terminated = seen["killed"], seen["terminated"]
    assert (killed["state"], killed["safe"]) == ("interrupted", True)
    assert 40 <= killed["kept"] <= killed["read"] <= 46
    assert (terminated["state"], terminated["safe"]) == ("interrupted", True)
    assert terminated["kept"] >= 46
    assert (seen["runs"], seen["collisions"]) == (1, 0)
