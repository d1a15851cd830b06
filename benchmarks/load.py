"""Twenty users at once for a minute, on a demo of its own: `.venv/bin/python -m benchmarks.load`.

It runs on SQLite, or on the server of SARLAB_TEST_DATABASE_URL. One user alone is the baseline.
"""

import json
import random
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from http.cookiejar import CookieJar
from itertools import count
from pathlib import Path
from typing import Any
from urllib.parse import urlencode
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

import numpy as np

from benchmarks.databases import scratch_database
from tests.installation import Installation
from tests.support import SCANS

USERS, SECONDS = 20, 60
_PAGES = ("/", "/projects/", "/projects/1/", "/runs/1/", "/reports/1/", "/search/?q=DEMO")


class User:
    """Reads pages, enters results and uploads scans, without a pause."""

    def __init__(self, demo: dict[str, Any], number: int) -> None:
        self.url, self.random, jar = demo["url"], random.Random(number), CookieJar()
        self.headers = {"Authorization": f"Token {demo['tokens']['engineer']}"}
        self.browser = build_opener(HTTPCookieProcessor(jar), ProxyHandler({}))
        self.taken_s: list[float] = []
        self.errors: list[str] = []
        self.written: dict[int, float] = {}
        self.send("/accounts/login/")
        login = {"username": "engineer", "password": demo["passwords"]["engineer"]}
        login["csrfmiddlewaretoken"] = str(next(iter(jar)).value)
        self.send(
            "/accounts/login/", urlencode(login).encode(), "application/x-www-form-urlencoded"
        )
        self.model = self.call("runs/13/")
        self.scans = [self.upload(f"dipole-835-{name}.csv") for name in ("area", "7x7x7-a")]

    def send(self, path: str, body: bytes | None = None, kind: str = "application/json") -> bytes:
        request = Request(self.url + path, body, self.headers | {"Content-Type": kind})
        with self.browser.open(request, timeout=SECONDS) as answer:
            return bytes(answer.read())

    def call(self, path: str, **data: Any) -> Any:
        return json.loads(self.send(f"/api/v1/{path}", json.dumps(data).encode() if data else None))

    def upload(self, name: str) -> int:
        head = f'--cut\r\nContent-Disposition: form-data; name="file"; filename="{name}"\r\n\r\n'
        body = head.encode() + (SCANS / name).read_bytes() + b"\r\n--cut--\r\n"
        return int(
            json.loads(self.send("/api/v1/files/", body, "multipart/form-data; boundary=cut"))["id"]
        )

    def record_a_run(self) -> None:
        now, depth_mm = datetime.now(UTC).isoformat(), self.random.uniform(150, 160)
        run = self.model | {"started_at": now, "ended_at": now, "liquid_depth_mm": depth_mm}
        if self.random.random() < 0.3:
            run["scans"] = {"area": self.scans[0], "zooms": self.scans[1:]}
        else:
            run["result"] = {"sar_1g": 0.5, "scanner_method": "Fictional"}
        self.written[self.call("runs/", **run)["id"]] = depth_mm

    def work(self, seconds: float) -> "User":
        deadline = time.monotonic() + seconds
        while (began := time.monotonic()) < deadline:
            try:
                if self.random.random() < 0.3:
                    self.record_a_run()
                else:
                    self.send(self.random.choice(_PAGES))
            except OSError as error:
                self.errors.append(str(error))
            self.taken_s.append(time.monotonic() - began)
        return self


def _lost(reader: User, written: dict[int, float]) -> int:
    """Runs that are absent, differ, or were never evaluated."""
    deadline, stored = time.monotonic() + SECONDS, {}
    while time.monotonic() < deadline and any(
        reader.call(f"jobs/?state={state}")["count"] for state in ("queued", "running")
    ):
        time.sleep(1)
    for number in count(1):
        page = reader.call(f"runs/?page={number}")
        stored |= {r["id"]: r["liquid_depth_mm"] for r in page["results"] if r["evaluations"]}
        if not page["next"]:
            break
    return sum(stored.get(run) != depth_mm for run, depth_mm in written.items())


def main() -> int:
    with tempfile.TemporaryDirectory() as folder, scratch_database() as url:
        installation, faults = Installation(Path(folder), url), 0
        print("On PostgreSQL." if url else "On SQLite.")
        with installation.started("demo") as (_server, demo):
            for number, seconds in ((1, 15), (USERS, SECONDS)):
                users = [User(demo, 100 * number + n) for n in range(number)]
                with ThreadPoolExecutor(number) as pool:
                    list(pool.map(User.work, users, [seconds] * number))
                taken = [s for user in users for s in user.taken_s]
                errors = [error for user in users for error in user.errors]
                written = {run: mm for user in users for run, mm in user.written.items()}
                lost, (median, slow) = _lost(users[0], written), np.percentile(taken, [50, 95])
                print(
                    f"{number} for {seconds} s: {len(taken)} requests, median {median:.2f} s, 95 % "
                    f"within {slow:.2f} s; {len(errors)} errors; lost {lost} of {len(written)}",
                    *set(errors),
                )
                faults += len(errors) + lost
        return int(faults > 0 or installation.run("verify_audit").returncode != 0)


if __name__ == "__main__":
    sys.exit(main())
