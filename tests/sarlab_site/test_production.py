"""The parts as processes of their own, configured by the environment alone."""

import copy
import json
import time
import zipfile
from urllib.error import HTTPError
from urllib.request import ProxyHandler, Request, build_opener

import pytest

from records.models import StoredFile
from records.services import jobs
from records.services.files import keep_bytes
from tests.bench import work
from tests.sarlab_site.test_backup import FORMAT_1

TOKEN = """
from records.models import User
from records.services.identity import renew_token
print(renew_token(User.objects.get(username="engineer")))
"""


def test_each_kind_of_work_and_each_bench_has_its_queue(settings):
    kinds = ("evaluate_run", "issue_report", "drive_bench", "verify_audit")
    assert [jobs.queue_of(kind, 7) for kind in kinds] == [
        "evaluation",
        "reports",
        "bench.7",
        "general",
    ]
    settings.USES_ONE_QUEUE = True
    assert {jobs.queue_of(kind, 7) for kind in kinds} == {"general"}


@pytest.mark.long
def test_files_may_live_in_any_of_djangos_storages(ready, settings):
    in_memory = {"BACKEND": "django.core.files.storage.InMemoryStorage"}
    moved = {file.sha256: file.read() for file in StoredFile.objects.all()}
    settings.STORAGES = settings.STORAGES | {"default": in_memory}
    for sha256, content in moved.items():
        keep_bytes(sha256, content)
    ready.upload()
    work()
    assert ready.issue().pdf.read().startswith(b"%PDF")


@pytest.mark.long
def test_behind_https_the_deployment_check_is_clean(installation):
    installation.environment["SARLAB_URL"] = "https://sarlab.example.org"
    done = installation.run("check", "--deploy", "--fail-level", "WARNING")
    assert done.returncode == 0, done.stderr


def until(condition):
    deadline = time.monotonic() + 150
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.3)


@pytest.mark.long
def test_work_waits_for_the_broker_and_for_the_worker_of_its_queue(installation, redis, tmp_path):
    if not installation.environment["DATABASE_URL"]:
        pytest.skip("needs PostgreSQL")
    installation.json("restore", FORMAT_1)
    installation.environment["CELERY_BROKER_URL"] = redis.url
    token = installation.run("shell", "-v", 0, "-c", TOKEN).stdout.strip()
    elsewhere = copy.deepcopy(installation)
    elsewhere.environment["SARLAB_DATA_DIR"] = str(tmp_path / "another machine")
    elsewhere.environment["SARLAB_FILES_DIR"] = str(installation.data / "files")
    assert "not the laboratory's" in elsewhere.run("worker").stderr
    with zipfile.ZipFile(FORMAT_1) as backup:
        elsewhere.environment["SARLAB_AUDIT_KEY"] = backup.read("keys/audit-key").decode()

    def call(path, **data):
        headers = {"Authorization": f"Token {token}", "Content-Type": "application/json"}
        request = Request(web["url"] + path, json.dumps(data).encode() if data else None, headers)
        try:
            answer = build_opener(ProxyHandler({})).open(request, timeout=20)
        except HTTPError as refused:
            answer = refused
        with answer:
            return json.load(answer)

    with installation.started("web") as (_, web):
        job = f"/api/v1/jobs/{call('/api/v1/runs/1/evaluate/', reason='Again')['job']}/"
        assert [call("/health/")[part] for part in ("database", "broker")] == [True, False]
        redis.start()
        with (
            installation.started("worker", "--queue", "general", "--queue", "reports"),
            installation.running("beat"),
        ):
            until(lambda: call("/health/")["healthy"])
            assert call(job)["state"] == "queued"
            with elsewhere.started("worker", "--queue", "evaluation"):
                until(lambda: call(job)["state"] == "done")
    assert installation.json("verify_audit")["intact"]
