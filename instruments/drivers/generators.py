from instruments.drivers.scpi import Scpi, hertz
from instruments.roles import Generator


class ScpiGenerator(Scpi, Generator):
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

    def switch_off(self) -> None:
        self.clear()
        self.command("OUTP:STAT OFF")
        if (reply := self.link.query("OUTP:STAT?")).lstrip("+") != "0":
            raise self.link.unexpected(reply)


class KeysightMxg(ScpiGenerator):
    title = "Keysight MXG"


class RohdeSchwarzSmb(ScpiGenerator):
    title = "R&S SMB100A"
