"""A three-axis positioner under GRBL 1.1, driven in machine coordinates."""

import math
import re
import time

from dosimetry.findings import translatable as _
from instruments.link import Framing
from instruments.roles import Position, Positioner

_STATUS = re.compile(r"<([\w:]+)\|([MW])Pos:(-?\d+\.\d+),(-?\d+\.\d+),(-?\d+\.\d+)[|,>].*")
_HOLD, _RESET = "!", "\x18"
_HOMING_S = 180.0
_MOST_LINES = 100
_MOST_POLLS = 50
# Without homing it would take wherever it woke for zero. Without $13=0 it reports inches.
_NEEDED = ("$13=0", "$22=1")


class Grbl(Positioner):
    title = "GRBL 1.1"
    framing = Framing(write_end="\r", baud_rate=115200, wake_s=2.5)
    status_interval_s = 0.2  # its manual allows five reports a second

    _asked_at = -math.inf
    _at: Position | None = None
    _settings_checked = False

    def identity(self) -> str:
        self.stop()
        lines = self._do("$I")
        if not (version := next((line for line in lines if line.startswith("[VER:1.1")), "")):
            raise self.link.unexpected(" ".join(lines))
        return f"GRBL {version[5:].rstrip(':]')}"

    def stop(self) -> None:
        """A reset empties the queue, but in motion it loses the position. So hold first."""
        state, _at = self._status()
        if state in ("Idle", "Alarm"):
            return
        self.link.send(_HOLD)
        for _poll in range(_MOST_POLLS):
            if self._status()[0] in ("Hold:0", "Idle", "Alarm"):
                break
        self.link.send(_RESET)
        self._line_starting("Grbl ")

    def position_mm(self) -> Position | None:
        state, at = self._status()
        for _poll in range(_MOST_POLLS):
            if state != "Run":
                break
            state, at = self._status()
        if not self._settings_checked and state in ("Idle", "Alarm"):
            settings = self._do("$$")
            for needed in _NEEDED:
                if needed not in settings:
                    raise self._needs(needed)
            self._settings_checked = True
        self._at = at if state == "Idle" else None
        return self._at

    def home(self) -> None:
        self._do("$H", _HOMING_S)

    def move_to(self, target_mm: Position, speed_mm_s: float) -> None:
        start, self._at = self._at or target_mm, None
        axes = " ".join(f"{axis}{mm:z.3f}" for axis, mm in zip("XYZ", target_mm, strict=True))
        self._do(f"G21 G90 G94 G53 G1 {axes} F{60 * speed_mm_s:.0f}")
        # That `ok` meant accepted. A dwell is answered once all motion has ended.
        self._do("G4 P0.01", 3 * math.dist(start, target_mm) / speed_mm_s)
        self._at = target_mm

    def _do(self, command: str, takes_s: float = 0.0) -> list[str]:
        self.link.write(command)
        lines: list[str] = []
        while (line := self.link.read(takes_s)) != "ok":
            if line.startswith(("error", "ALARM", "Grbl ")):
                raise self.link.reported(line, command)
            if len(lines) == _MOST_LINES:
                raise self.link.unexpected(line)
            lines.append(line)
        return lines

    def _status(self) -> tuple[str, Position]:
        time.sleep(max(self._asked_at + self.status_interval_s - time.monotonic(), 0))
        self._asked_at = time.monotonic()
        self.link.send("?")
        if not (found := _STATUS.fullmatch(line := self._line_starting("<"))):
            raise self.link.unexpected(line)
        if found[2] != "M":
            raise self._needs("$10=1")
        return found[1], (float(found[3]), float(found[4]), float(found[5]))

    def _line_starting(self, start: str) -> str:
        """It pushes messages of its own, and may still owe an earlier connection an answer."""
        for _line in range(_MOST_LINES):
            if (line := self.link.read()).startswith(start):
                return line
        raise self.link.unexpected(line)

    def _needs(self, setting: str) -> Exception:
        text = _("%(term)s: set %(setting)s, or its position cannot be trusted.")
        return self.link.failure("instrument.setting", text, setting=setting)
