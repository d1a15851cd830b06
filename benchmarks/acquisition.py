"""What SARLab adds to a run, in real time: `.venv/bin/python -m benchmarks.acquisition`.

The baseline is the simulated bench's own count of its motion, rest and integration. Its servers
share this process, so their work is counted as SARLab's.
"""

import os
import platform
import sys
import time

import django
from django.core.management import call_command

MOST_PCT = 5.0
# A quick bench, on which anything added weighs more.
SPEED_MM_S, INTEGRATION_MS, RESPONSE_MS = 100, 30, 10


def main() -> int:
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    from instruments.simulator import SimulatedBench
    from tests.rigged import Rigged

    call_command("migrate", verbosity=0)
    lab = Rigged()
    lab.response_ms = RESPONSE_MS
    lab.rig()
    lab.bench.speed_mm_s, lab.bench.integration_ms = SPEED_MM_S, INTEGRATION_MS
    lab.bench.save_as(lab.quality)
    with SimulatedBench(speedup=1) as simulated:
        lab.wire(simulated)
        began = time.perf_counter()
        acquisition = lab.done(lab.begin_handset(length_mm=145, width_mm=70))
        taken_s = time.perf_counter() - began
    world = simulated.world
    baseline_s = world.motion_s + world.integration_s + world.readings * 2 * RESPONSE_MS / 1000
    added_pct = 100 * (taken_s / baseline_s - 1)
    print(f"{platform.machine()}, Python {platform.python_version()}.")
    print(f"{world.readings} readings, {acquisition.state}: {taken_s:.1f} s")
    print(f"Motion, rest and integration alone: {baseline_s:.1f} s; added: {added_pct:.1f} %")
    return int(acquisition.state != "done" or added_pct >= MOST_PCT)


if __name__ == "__main__":
    sys.exit(main())
