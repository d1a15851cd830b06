"""Serving a simulated instrument on loopback, and making it misbehave."""

import socket
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum
from typing import ClassVar

from instruments.simulator.world import World


class Fault(Enum):
    LATE = "late"  # the reply comes, but after `Server.late_s`
    DROP = "drop"
    OVERLOAD = "overload"
    ERROR = "error"
    NONSENSE = "nonsense"
    DEAD = "dead"  # this connection and every later one is dropped


class Device:
    """Its state outlives a connection, as a real instrument's does."""

    driver: ClassVar[str]
    line_end: ClassVar[str] = "\n"
    reply_end: ClassVar[str] = "\n"
    immediate: ClassVar[str] = ""  # characters that act without a line end

    def __init__(self, world: World) -> None:
        self.world = world

    def answer(self, command: str, fault: Fault | None) -> str | None:
        raise NotImplementedError


@dataclass
class _Trap:
    command: str
    skip: int
    effect: Fault | Callable[[], object]


class Server:
    late_s = 1.0

    def __init__(self, device: Device) -> None:
        self.device = device
        self._listener = socket.create_server(("127.0.0.1", 0))
        self._place = self._listener.getsockname()
        self.address = "TCPIP::{}::{}::SOCKET".format(*self._place)
        self._traps: list[_Trap] = []
        self._dead = self._closing = False
        self._acceptor = threading.Thread(target=self._accept, daemon=True)
        self._acceptor.start()

    def inject(
        self, effect: Fault | Callable[[], object], command: str = "", skip: int = 0
    ) -> None:
        """Once, at the command that starts so, after letting `skip` of them pass."""
        self._traps.append(_Trap(command, skip, effect))

    def close(self) -> None:
        self._dead = self._closing = True
        socket.create_connection(self._place).close()  # wakes the thread that accepts
        self._acceptor.join()
        self._listener.close()

    def _accept(self) -> None:
        while not self._closing:
            connection, _peer = self._listener.accept()
            threading.Thread(target=self._serve, args=[connection], daemon=True).start()

    def _serve(self, connection: socket.socket) -> None:
        with connection, suppress(OSError):
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            for command in self._commands(connection):
                fault = self._sprung(command)
                self._dead |= fault == Fault.DEAD
                if self._dead or fault == Fault.DROP:
                    return
                reply = self.device.answer(command, fault)
                if fault == Fault.LATE:
                    time.sleep(self.late_s)
                if reply is not None:
                    said = "\x00\xff?" if fault == Fault.NONSENSE else reply
                    connection.sendall((said + self.device.reply_end).encode("latin-1"))

    def _commands(self, connection: socket.socket) -> Iterator[str]:
        line = ""
        while received := connection.recv(4096):
            for character in received.decode("latin-1"):
                if character in self.device.immediate:
                    yield character
                elif character == self.device.line_end:
                    yield line
                    line = ""
                else:
                    line += character

    def _sprung(self, command: str) -> Fault | None:
        for trap in [trap for trap in self._traps if command.startswith(trap.command)]:
            trap.skip -= 1
            if trap.skip < 0:
                self._traps.remove(trap)
                if isinstance(trap.effect, Fault):
                    return trap.effect
                trap.effect()
        return None
