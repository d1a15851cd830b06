import copy

import pytest
from django.db import transaction
from django.utils import translation

from instruments.drivers.grbl import Grbl
from instruments.simulator import SimulatedBench
from tests.bench import Bench


@pytest.fixture(autouse=True)
def _english():
    """A request leaves its language active in the thread."""
    with translation.override("en"):
        yield


@pytest.fixture(scope="module")
def module_db(django_db_setup, django_db_blocker):
    """Records made once for a module's tests, and rolled back after the last."""
    with django_db_blocker.unblock(), transaction.atomic():
        yield
        transaction.set_rollback(True)


@pytest.fixture(scope="module")
def _module_bench(module_db):
    return Bench().equip()


@pytest.fixture
def bench(_module_bench, db):
    """A system with all its approved records, and no daily checks yet."""
    return copy.deepcopy(_module_bench)


@pytest.fixture
def ready(bench):
    """The same, with both checks made at `CHECKED`."""
    bench.liquid = bench.check_liquid()
    bench.system_check = bench.check_system()
    return bench


@pytest.fixture
def simulated(monkeypatch):
    """The simulated bench. No test may leave it with a collision."""
    monkeypatch.setattr(Grbl, "status_interval_s", 0.002)
    with SimulatedBench() as running:
        yield running
    assert running.world.collisions == []
