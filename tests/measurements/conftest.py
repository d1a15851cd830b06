import copy

import pytest

from tests.rigged import Rigged


@pytest.fixture(scope="module")
def _module_lab(module_db):
    return Rigged().rig()


@pytest.fixture
def lab(_module_lab, db, simulated, monkeypatch):
    """A module uses either this or `bench`, since each is a whole laboratory."""
    return copy.deepcopy(_module_lab).wire(simulated).attended(monkeypatch)
