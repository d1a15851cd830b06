from datetime import date

import pytest

from measurements.models import ReplacedPosition
from measurements.services.plans import replace_position
from tests.bench import work
from tests.reports.reading import pages_of
from tests.reports.shortcuts import skip_typesetting
from tests.support import png


@pytest.fixture
def quick(ready, monkeypatch):
    skip_typesetting(monkeypatch)
    ready.run = ready.enter()
    return ready


MARKUP = '=1+1 <img src="file:///etc/hostname"> {{ 7 }}'


@pytest.fixture(scope="module")
def _issued(_module_bench):
    bench = _module_bench
    bench.liquid, bench.system_check = bench.check_liquid(), bench.check_system()
    bench.add_budget({"drift": 7.5}, valid_from=date(2025, 6, 1))
    bench.add_budget({"repeatability": 2}, kind="j3-permittivity", dof={"repeatability": 4})
    photograph = bench.file("front.png", png("blue"))
    bench.project = bench.add_project(
        imei="001234567890128", manufacturer="假想 Fictional", photographs=[photograph]
    )
    bench.run = bench.upload(simulated=True, method="annex-c", outline_mm=[-40, 40, -20, 20])
    bench.enter(
        0.0843,
        0.05,
        measured_power_dbm=23,
        maximum_power_dbm=24,
        position="right_tilt",
        drift_db=0.3,
        drift_explanation="Output logged",
    )
    work()
    replaced = ReplacedPosition(project=bench.project, position="right_tilt", reason="A hinge")
    bench.replaced = replace_position(bench.engineer, replaced)
    bench.report = bench.issue(opinion=MARKUP)
    bench.pages = pages_of(bench.report.pdf.read())
    bench.unissued = bench.draft_report()


@pytest.fixture
def issued(_issued, bench):
    return bench
