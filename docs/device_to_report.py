"""From a device to a signed report, through the API alone. It needs only the standard library.

    python3 run.py demo --json > demo.json &
    python3 docs/device_to_report.py demo.json report.pdf

In a laboratory, each person would run their own step, with their own token and password.
"""

import json
import math
import sys
import time
import uuid
from datetime import UTC, datetime
from itertools import product
from pathlib import Path
from typing import Any
from urllib.error import HTTPError
from urllib.request import Request, urlopen

demo = json.loads(Path(sys.argv[1]).read_text())


def send(path: str, body: bytes | None = None, kind: str = "", who: str = "engineer") -> bytes:
    """After a lost connection it sends the same key again, so nothing is recorded twice."""
    headers = {
        "Authorization": f"Token {demo['tokens'][who]}",
        "Content-Type": kind or "application/json",
        "Idempotency-Key": str(uuid.uuid4()),
    }
    for _attempt in range(5):
        try:
            with urlopen(
                Request(f"{demo['url']}/api/v1/{path}", body, headers), timeout=120
            ) as answer:
                return bytes(answer.read())
        except HTTPError as refused:
            sys.exit(f"{path}: {refused.read().decode()}")
        except OSError:
            time.sleep(2)
    sys.exit("SARLab does not answer.")


def call(path: str, who: str = "engineer", **data: Any) -> Any:
    return json.loads(send(path, json.dumps(data).encode() if data else None, who=who))


def upload(name: str, text: str) -> int:
    part = f'Content-Disposition: form-data; name="file"; filename="{name}"'
    body = f"--cut\r\n{part}\r\n\r\n{text}\r\n--cut--\r\n".encode()
    return int(json.loads(send("files/", body, "multipart/form-data; boundary=cut"))["id"])


def wait_for(job: int) -> None:
    while (found := call(f"jobs/{job}/"))["state"] in ("queued", "running"):
        time.sleep(0.3)
    if found["state"] == "failed":
        sys.exit(str(found["findings"]))


def scan(level: float, *axes: range) -> str:
    """Stands in for a scanner's file."""
    rows = (
        f"{x},{y},{z},{level * math.exp(-(x * x + y * y) / 900 - z / 15):.5g}"
        for x, y, z in product(*axes)
    )
    return "\n".join(["x_mm,y_mm,z_mm,sar_w_kg", *rows])


system = call(f"systems/?code={demo['system']}")["results"][0]
readiness = call(f"systems/{system['id']}/readiness/?mhz=836.6")
if not readiness["ready"]:
    sys.exit(str(readiness["findings"]))

device = call(
    "devices/",
    client=call("me/", who="client")["client"],
    name="Mobile phone",
    manufacturer="Imaginary Phones Ltd (fictional)",
    model="Scripted 1",
    serial_number="API-0001",
    received_on="2025-01-02",
    bands=[{"standard": "GSM 850", "modes": [{"name": "Voice"}]}],
    configurations=[{"name": "Internal"}],
)
project = call("projects/", device=device["id"], title="Scripted 1, head SAR")["id"]

# Step 2 of the plan appears once the results of step 1 are in.
level, area, zoom = 0.9, range(-60, 61, 15), range(-15, 16, 5)
while left := [cell for cell in call(f"projects/{project}/plan/") if cell["is_left"]]:
    level, now = level * 0.95, datetime.now(UTC).isoformat()
    run = call(
        "runs/",
        condition=left[0]["condition"],
        system=system["id"],
        batch=readiness["batch"],
        started_at=now,
        ended_at=now,
        ambient_start_c=22.1,
        ambient_end_c=22.3,
        liquid_start_c=21.8,
        liquid_end_c=21.9,
        liquid_depth_mm=152,
        noise_w_kg=0.002,
        drift_db=0.03,
        scans={
            "area": upload("area.csv", scan(level, area, area, range(4, 5))),
            "zooms": [upload("zoom.csv", scan(level, zoom, zoom, range(3, 34, 5)))],
        },
    )
    wait_for(run["job"])
    run = call(f"runs/{run['id']}/")
    if run["status"] == "nonconforming":
        sys.exit(str(run["findings"]))
    print(f"Run {run['id']}: {run['verdict']['compared_w_kg']:.3f} W/kg")

report = call("reports/", project=project, language="en", opinion="Within the limit.")
signers = {"engineer": "tester", "manager": "technical_manager", "head": "laboratory_head"}
for who, capacity in signers.items():
    proof = {"digest": report["digest"], "password": demo["passwords"][who]}
    report = call(f"reports/{report['id']}/sign/", who, capacity=capacity, **proof)
wait_for(report["job"])
Path(sys.argv[2]).write_bytes(send(f"reports/{report['id']}/pdf/", who="client"))
print(call(f"reports/{report['id']}/", who="client")["number"])
