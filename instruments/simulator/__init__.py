"""A bench of loopback servers that speak the real instruments' command sets.

Its fields are made up, and its dipole is fitted to Table D.1. It proves the chain from command to
result, not the physics.
"""

from instruments.simulator.bench import SimulatedBench
from instruments.simulator.servers import Fault
from instruments.simulator.world import Scene

__all__ = ["Fault", "Scene", "SimulatedBench"]
