"""The drivers by name: our own, and any that a package offers under `sarlab.drivers`."""

import inspect
import logging
from functools import cache
from importlib.metadata import entry_points

from instruments.drivers import analysers, base_stations, generators, grbl, meters, readouts
from instruments.roles import Driver

log = logging.getLogger(__name__)

ENTRY_POINTS = "sarlab.drivers"
# Instrument records store these names.
_OWN: dict[str, type[Driver]] = {
    "keysight-mxg": generators.KeysightMxg,
    "rs-smb100a": generators.RohdeSchwarzSmb,
    "keysight-n1914a": meters.KeysightN1914a,
    "rs-nrp": meters.RohdeSchwarzNrp,
    "keysight-ena": analysers.KeysightEna,
    "keysight-daq": readouts.KeysightDaq,
    "grbl": grbl.Grbl,
    "rs-cmw500": base_stations.RohdeSchwarzCmw,
}


@cache
def drivers() -> dict[str, type[Driver]]:
    found = dict(_OWN)
    for entry in entry_points(group=ENTRY_POINTS):
        try:
            driver = entry.load()
            if not (issubclass(driver, Driver) and driver.title) or inspect.isabstract(driver):
                raise TypeError("It does not implement a role of instruments.roles.")
            if found.setdefault(entry.name, driver) is not driver:
                raise ValueError("Another driver has that name.")
        except Exception:  # one broken package must not take the laboratory down
            log.exception("The driver %s is left out.", entry.name)
    return found
