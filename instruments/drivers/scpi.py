"""What instruments that speak SCPI have in common."""

import math
import re

from dosimetry.findings import translatable as _
from instruments.roles import Driver

# ±9.9E37 is an overload, and 9.91E37 is NaN.
_NO_VALUE = 9e37
_MOST_ERRORS = 20


class Scpi(Driver):
    def identity(self) -> str:
        reply = self.link.query("*IDN?")
        if reply.count(",") < 2:
            raise self.link.unexpected(reply)
        return reply

    def clear(self) -> None:
        """Forget errors that others left behind."""
        self.link.write("*CLS")

    def command(self, *commands: str, takes_s: float = 0.0) -> None:
        """Send each, and raise what the instrument says against it."""
        for command in commands:
            self.link.write(command)
            self._check(command, takes_s)

    def wait(self, takes_s: float = 0.0) -> None:
        if (reply := self.link.query("*OPC?", takes_s)).lstrip("+") != "1":
            raise self.link.unexpected(reply)

    def numbers(self, query: str, count: int, takes_s: float = 0.0) -> list[float]:
        reply = self.link.query(query, takes_s)
        try:
            values = [float(part) for part in reply.split(",")]
        except ValueError:
            values = []
        if len(values) != count:
            raise self.link.unexpected(reply)
        if not all(math.isfinite(value) and abs(value) < _NO_VALUE for value in values):
            text = _("%(term)s: it is overloaded, or has no value. Check the level and the cables.")
            raise self.link.failure("instrument.overload", text)
        self._check(query)
        return values

    def _check(self, sent: str, takes_s: float = 0.0) -> None:
        errors: list[str] = []
        while len(errors) < _MOST_ERRORS:
            if re.match(r"[+-]?0\s*,", reply := self.link.query("SYST:ERR?", takes_s)):
                break
            errors.append(reply)
        if errors:
            raise self.link.reported("; ".join(dict.fromkeys(errors)), sent)


def hertz(frequency_mhz: float) -> int:
    return round(frequency_mhz * 1e6)
