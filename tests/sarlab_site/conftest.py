import shutil
import socket
import subprocess

import pytest

from benchmarks.databases import scratch_database
from tests.installation import Installation


@pytest.fixture
def installation(tmp_path):
    """On the kind of database that the suite runs on."""
    with scratch_database() as url:
        yield Installation(tmp_path, url)


class Redis:
    """Ours, on a free port of loopback."""

    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port, self.folder, self.process = free.getsockname()[1], folder, None
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self):
        if not shutil.which("redis-server"):
            pytest.skip("Redis is not installed")
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL)
        return self.url

    def stop(self):
        if self.process:
            self.process.terminate()
            self.process.wait()


@pytest.fixture
def redis(tmp_path):
    yield (server := Redis(tmp_path))
    server.stop()
