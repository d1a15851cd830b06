from calibration.models.certificates import Certificate, FrequencyWindow, ProbeData
from calibration.models.checks import LiquidCheck, LiquidReading, ReferenceCheck, SourceFile
from calibration.models.equipment import Equipment, Kind, MeasuringSystem, SystemSetup
from calibration.models.examinations import Examination
from calibration.models.liquids import CheckInterval, Ingredient, LiquidBatch
from calibration.models.status import Status, StatusChange

__all__ = [
    "Certificate",
    "CheckInterval",
    "Equipment",
    "Examination",
    "FrequencyWindow",
    "Ingredient",
    "Kind",
    "LiquidBatch",
    "LiquidCheck",
    "LiquidReading",
    "MeasuringSystem",
    "ProbeData",
    "ReferenceCheck",
    "SourceFile",
    "Status",
    "StatusChange",
    "SystemSetup",
]
