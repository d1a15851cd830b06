from collections import Counter
from collections.abc import Sequence

from django.db import transaction
from django.utils.translation import gettext_noop

from calibration.models import LiquidCheck, LiquidReading
from dosimetry.findings import refusal
from dosimetry.liquid import Dielectric
from records.models import Role, User


@transaction.atomic
def record_liquid_check(
    actor: User, check: LiquidCheck, readings: Sequence[Dielectric]
) -> LiquidCheck:
    """A check that fails is recorded too: it is what cancels an earlier pass."""
    actor.require(Role.ENGINEER)
    if not readings:
        raise refusal("entry.no_readings", "6.1.1", gettext_noop("Enter at least one reading."))
    frequency_mhz, count = Counter(r.frequency_mhz for r in readings).most_common(1)[0]
    if count > 1:
        text = gettext_noop("There are two readings at %(mhz)s MHz. Keep one.")
        raise refusal("entry.repeated_frequency", "", text, mhz=frequency_mhz)
    check.made_by = actor
    check.save_as(actor)
    for reading in readings:
        LiquidReading(liquid_check=check, **reading._asdict()).save_as(actor)
    return check
