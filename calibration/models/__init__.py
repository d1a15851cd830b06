from calibration.models.certificates import Certificate, FrequencyWindow, ProbeData
from calibration.models.equipment import Equipment, Kind, MeasuringSystem, SystemSetup
from calibration.models.liquids import CheckInterval, LiquidBatch, LiquidCheck, LiquidReading

__all__ = [
    "Certificate",
    "CheckInterval",
    "Equipment",
    "FrequencyWindow",
    "Kind",
    "LiquidBatch",
    "LiquidCheck",
    "LiquidReading",
    "MeasuringSystem",
    "ProbeData",
    "SystemSetup",
]
