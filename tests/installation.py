"""SARLab as its users run it: a process of its own, with a data folder of its own."""

import json
import os
import subprocess
import sys
import threading
from contextlib import contextmanager

import psutil

from tests.support import ROOT

PATIENCE_SECONDS = 240
QUICK = ROOT / "tests" / "quick_manage.py"


class Installation:
    def __init__(self, folder, database_url="", script=ROOT / "manage.py"):
        self.data, self.script = folder / "data", script
        self.environment = os.environ | {
            "SARLAB_DATA_DIR": str(self.data),
            "DATABASE_URL": database_url,
            "CELERY_BROKER_URL": "",
            "DJANGO_SETTINGS_MODULE": "sarlab_site.settings",
            "PYTHONDONTWRITEBYTECODE": "",  # or each process would compile the source again
        }

    def _command(self, arguments):
        return [sys.executable, self.script, *map(str, arguments)]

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
    def running(self, *arguments):
        command = self._command(arguments)
        with subprocess.Popen(command, env=self.environment, stdout=subprocess.PIPE) as process:
            watchdog = threading.Timer(3 * PATIENCE_SECONDS, process.kill)
            watchdog.start()
            try:
                yield process
            finally:
                watchdog.cancel()
                process.terminate()

    @contextmanager
    def started(self, name, *options):
        """The running command, and what it announced."""
        port = () if name == "worker" else ("--port", "0")
        with self.running(name, *port, "--json", *options) as process:
            yield process, json.loads(process.stdout.readline())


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
