"""SARLab as its users run it: a process of its own, with a data folder of its own."""

import json
import os
import subprocess
import sys
import threading
import uuid
from contextlib import contextmanager
from urllib.parse import urlsplit

import psutil
import psycopg
import pytest

from tests.support import ROOT

PATIENCE_SECONDS = 240


class Installation:
    def __init__(self, folder, database_url=""):
        self.data = folder / "data"
        self.environment = os.environ | {
            "SARLAB_DATA_DIR": str(self.data),
            "DATABASE_URL": database_url,
            "CELERY_BROKER_URL": "",
        }

    def _command(self, arguments):
        return [sys.executable, ROOT / "manage.py", *map(str, arguments)]

    def run(self, *arguments):
        return subprocess.run(
            self._command(arguments),
            env=self.environment,
            capture_output=True,
            text=True,
            timeout=PATIENCE_SECONDS,
        )

    def json(self, *arguments):
        done = self.run(*arguments, "--json")
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)

    @contextmanager
    def started(self, name, *options):
        """The running server, and what it announced."""
        command = self._command([name, "--port", "0", "--json", *options])
        with subprocess.Popen(command, env=self.environment, stdout=subprocess.PIPE) as server:
            watchdog = threading.Timer(3 * PATIENCE_SECONDS, server.kill)
            watchdog.start()
            try:
                yield server, json.loads(server.stdout.readline())
            finally:
                watchdog.cancel()
                server.terminate()


def still_running(processes):
    def alive(process):
        try:
            return process.status() != psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:
            return False

    for _ in range(150):
        if not any(map(alive, processes)):
            break
        psutil.wait_procs(processes, timeout=0.2)
    return [process for process in processes if alive(process)]


@contextmanager
def _empty_database():
    """Of the kind that the suite runs on."""
    server = os.environ.get("SARLAB_TEST_DATABASE_URL", "")
    if not server.startswith("postgres"):
        yield ""
        return
    name = f"test_sarlab_{uuid.uuid4().hex}"
    with psycopg.connect(server, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
        try:
            yield urlsplit(server)._replace(path=f"/{name}").geturl()
        finally:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture
def installation(tmp_path):
    with _empty_database() as url:
        yield Installation(tmp_path, url)
