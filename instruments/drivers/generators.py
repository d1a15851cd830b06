from typing import ClassVar

from instruments.drivers.scpi import Scpi, hertz
from instruments.roles import Generator


class ScpiGenerator(Scpi, Generator):
    period: ClassVar[str]
    width: ClassVar[str]

    def configure(self, frequency_mhz: float) -> None:
        self.clear()
        self.command("*RST", f"SOUR:FREQ {hertz(frequency_mhz)}")
        self.wait()

    def set_level(self, level_dbm: float) -> None:
        self.command(f"SOUR:POW {level_dbm:z.2f}")
        self.wait()

    def switch_on(self) -> None:
        self.command("OUTP:STAT ON")
        self.wait()

    def start_pulses(self, period_s: float, width_s: float) -> None:
        timing = f"{self.period} {period_s:.9g}", f"{self.width} {width_s:.9g}"
        self.command("PULM:SOUR INT", *timing, "PULM:STAT ON")
        self.wait()

    def end_pulses(self) -> None:
        self.command("PULM:STAT OFF")
        self.wait()

    def switch_off(self) -> None:
        self.clear()
        self.command("OUTP:STAT OFF")
        if (reply := self.link.query("OUTP:STAT?")).lstrip("+") != "0":
            raise self.link.unexpected(reply)


class KeysightMxg(ScpiGenerator):
    title = "Keysight MXG"
    period, width = "PULM:INT:PER", "PULM:INT:PWID"


class RohdeSchwarzSmb(ScpiGenerator):
    title = "R&S SMB100A"
    period, width = "PULM:PER", "PULM:WIDT"
