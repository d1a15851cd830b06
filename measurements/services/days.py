"""Recording test days, and giving a run what holds for its day."""

from collections.abc import Sequence

from django.db import transaction
from django.utils.translation import gettext_noop

from dosimetry.findings import refusal
from measurements.models import MeasurementDay, Run
from records import trail
from records.models import Role, User


@transaction.atomic
def record_day(actor: User, day: MeasurementDay) -> MeasurementDay:
    """One that broke a rule is recorded too, and its runs are nonconforming."""
    actor.require(Role.ENGINEER)
    trail.take_turn()
    day.made_by = actor
    day.clean_fields()
    same = MeasurementDay.objects.standing().filter(system=day.system, batch=day.batch)
    if other := same.filter(started_at__lt=day.ended_at, ended_at__gt=day.started_at).first():
        text = gettext_noop("The test day “%(other)s” already covers part of that time.")
        raise refusal("day.overlaps", "", text, other=other)
    return day.save_as(actor)


@transaction.atomic
def record_days(actor: User, days: Sequence[MeasurementDay]) -> list[MeasurementDay]:
    return [record_day(actor, day) for day in days]


def take_from_its_day(run: Run) -> Run:
    """What the run itself does not say. Without times, it spans the day."""
    if (day := run.day) is None:
        return run
    if day.withdrawn_at:
        raise refusal(
            "record.state", "", gettext_noop("“%(record)s” is already withdrawn."), record=day
        )
    if (run.started_at is None) != (run.ended_at is None):
        raise refusal("entry.end", "", gettext_noop("Give both the start and the end, or neither."))
    for name in MeasurementDay.GIVES:
        if getattr(run, name, None) is None:
            setattr(run, name, getattr(day, name))
    is_within = day.started_at <= run.started_at and run.ended_at <= day.ended_at
    if not (is_within and (run.system_id, run.batch_id) == (day.system_id, day.batch_id)):
        text = gettext_noop("The run's system, liquid and times must be those of its test day.")
        raise refusal("day.other", "", text)
    return run
