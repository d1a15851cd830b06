from dataclasses import asdict

import numpy as np
from django.db import transaction
from django.utils.translation import gettext_noop

from calibration.examinations import PROCEDURES, Given
from calibration.models import Examination
from dosimetry.findings import blocks, refusal, refuse_if_blocked
from records.models import Role, User
from records.number_fields import cleaned
from records.services.approval import cast_doubt
from records.tables import in_file, read_table


@transaction.atomic
def record_examination(actor: User, examination: Examination) -> Examination:
    """Compute the outcome from `inputs` and `file`. One that fails is recorded as a failure."""
    actor.require(Role.ENGINEER, Role.QUALITY_MANAGER)
    examination.made_by = actor
    examination.clean_fields()
    refuse_if_blocked(examination.entry_findings())
    procedure = examination.procedure
    if examination.equipment.kind != procedure.equipment_kind:
        raise refusal(
            "examination.other_kind", "", gettext_noop("This is for another kind of equipment.")
        )
    examination.inputs = cleaned(procedure.fields, examination.inputs)
    examination.frequency_mhz = examination.inputs.get("frequency_mhz")
    earlier = {kind: _earlier(examination, kind) for kind in procedure.needs}
    examination.based_on = [step.pk for step in earlier.values()]
    given = Given(
        examination.inputs, _readings(examination), {k: step.outcome for k, step in earlier.items()}
    )
    try:
        with np.errstate(all="raise", under="ignore"):
            outcome = procedure.compute(given)
    except (ArithmeticError, np.linalg.LinAlgError) as error:
        text = gettext_noop("These readings give no finite result. Check their values and units.")
        raise refusal("readings.meaningless", procedure.clause, text) from error
    examination.results, examination.passed = asdict(outcome), not blocks(outcome.findings)
    cast_doubt(actor, examination.save_as(actor), examination.measured_at)
    return examination


def _earlier(examination: Examination, kind: str) -> Examination:
    steps = Examination.objects.standing().filter(
        equipment=examination.equipment, kind=kind, measured_at__lte=examination.measured_at
    )
    if (step := steps.first()) is None or not step.passed:
        text = gettext_noop("First record a “%(step)s” that passes; this builds on it.")
        raise refusal(
            "examination.needs", PROCEDURES[kind].clause, text, step=PROCEDURES[kind].title
        )
    return step


def _readings(examination: Examination) -> dict[str, np.ndarray]:
    if not (columns := examination.procedure.columns):
        return {}
    if (file := examination.file) is None:
        raise refusal("examination.no_file", "", gettext_noop("Add the file of readings."))
    with in_file(file.name):
        rows = [row.values for row in read_table(file.read(), columns)]
    return {
        name: np.array([row[name] for row in rows]) for name in rows[0] if rows[0][name] is not None
    }
