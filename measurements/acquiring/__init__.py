"""The kinds of work that a bench does."""

from measurements.acquiring.dipole import DipoleCheck
from measurements.acquiring.handset import Handset
from measurements.acquiring.liquid import LiquidSweep
from measurements.acquiring.validation import DipoleValidation
from measurements.acquiring.work import ConnectionTest, Work
from measurements.models import Acquisition

_WORK: dict[str, type[Work]] = {
    Acquisition.Kind.HANDSET: Handset,
    Acquisition.Kind.SYSTEM_CHECK: DipoleCheck,
    Acquisition.Kind.VALIDATION: DipoleValidation,
    Acquisition.Kind.LIQUID: LiquidSweep,
    Acquisition.Kind.CONNECTION: ConnectionTest,
}


def work_of(acquisition: Acquisition) -> Work:
    return _WORK[acquisition.kind](acquisition)
