import math
from typing import Self

from instruments.rig import Connection
from instruments.simulator import grbl, scpi
from instruments.simulator.servers import Server
from instruments.simulator.world import World


class SimulatedBench:
    """One server for each role. `speedup` shortens motion and integration; 1 is real time."""

    def __init__(self, speedup: float = math.inf) -> None:
        self.world = world = World(speedup=speedup)
        devices = {
            "positioner": grbl.Positioner(world),
            "readout": scpi.Readout(world, "DEMO-R1"),
            "base_station": scpi.BaseStation(world, "DEMO-B1"),
            "generator": scpi.Generator(world, "DEMO-G1"),
            "reference_meter": scpi.ReferenceMeter(world, "DEMO-M1"),
            "forward_meter": scpi.ForwardMeter(world, "DEMO-M2"),
            "reflected_meter": scpi.ReflectedMeter(world, "DEMO-M3"),
            "analyser": scpi.Analyser(world, "DEMO-N1"),
        }
        self.servers = {role: Server(device) for role, device in devices.items()}

    def connections(self, *roles: str, timeout_s: float = 10.0) -> dict[str, Connection]:
        return {
            role: Connection(
                self.servers[role].device.driver, self.servers[role].address, timeout_s
            )
            for role in roles or self.servers
        }

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *error: object) -> None:
        for server in self.servers.values():
            server.close()
