from instruments.drivers.scpi import Scpi
from instruments.roles import Readout

_CHANNELS = "(@101:103)"
_POWER_LINE_CYCLES = (1, 2, 10, 20, 100, 200)
_MAINS_HZ = (50, 60)


class KeysightDaq(Scpi, Readout):
    title = "Keysight 34970A, DAQ970A"
    _reading_s = 0.0

    def configure(self, integration_s: float) -> None:
        cycles = next(n for n in _POWER_LINE_CYCLES if n >= integration_s * max(_MAINS_HZ))
        # Three sensors, each followed by a reading of zero.
        self._reading_s = 6 * cycles / min(_MAINS_HZ)
        self.clear()
        self.command(
            "*RST",
            f"CONF:VOLT:DC AUTO,DEF,{_CHANNELS}",
            f"SENS:VOLT:DC:NPLC {cycles},{_CHANNELS}",
            # The usual 10 MΩ would load the probe's resistive lines.
            f"INP:IMP:AUTO ON,{_CHANNELS}",
            f"ROUT:SCAN {_CHANNELS}",
        )

    def voltages_uv(self) -> list[float]:
        return [1e6 * volts for volts in self.numbers("READ?", 3, self._reading_s)]
