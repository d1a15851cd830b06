from measurements.models.acquisitions import Acquisition, AcquisitionFile, Progress
from measurements.models.budgets import Budget, BudgetRow
from measurements.models.departures import ReplacedPosition, Waiver
from measurements.models.devices import AntennaConfiguration, Band, Device, Mode, Photograph
from measurements.models.dipoles import SystemCheck, SystemCheckTarget, Validation
from measurements.models.projects import Condition, Position, Project
from measurements.models.results import Assessment, CertificateUse, Evaluation
from measurements.models.runs import Origin, Run, RunFile

__all__ = [
    "Acquisition",
    "AcquisitionFile",
    "AntennaConfiguration",
    "Assessment",
    "Band",
    "Budget",
    "BudgetRow",
    "CertificateUse",
    "Condition",
    "Device",
    "Evaluation",
    "Mode",
    "Origin",
    "Photograph",
    "Position",
    "Progress",
    "Project",
    "ReplacedPosition",
    "Run",
    "RunFile",
    "SystemCheck",
    "SystemCheckTarget",
    "Validation",
    "Waiver",
]
