"""Departing from a project's plan, with a reason."""

from django.db import transaction
from django.utils.translation import gettext_noop

from dosimetry.findings import refusal
from measurements.models import Condition, ReplacedPosition, Run, Waiver
from measurements.plan import plan_of
from measurements.services.runs import listed
from records.models import Role, User
from records.services.approval import locked, required_reason


@transaction.atomic
def waive(actor: User, condition: Condition, reason: str) -> Waiver:
    actor.require(Role.ENGINEER)
    condition = listed(actor, condition)
    runs = list(Run.objects.of_project(condition.project).with_results())
    cells = plan_of(condition.project, runs).cells
    if not any(cell.holds(condition) and cell.may_be_waived for cell in cells):
        text = gettext_noop(
            "Only an untested condition that step 2 adds for being within 3 dB of the limit "
            "can be waived."
        )
        raise refusal("plan.not_waivable", "6.2", text)
    return Waiver(condition=condition, reason=required_reason(reason), made_by=actor).save_as(actor)


@transaction.atomic
def replace_position(actor: User, replaced: ReplacedPosition) -> ReplacedPosition:
    actor.require(Role.ENGINEER)
    if locked(replaced.project).replaced_positions.standing().filter(position=replaced.position):
        text = gettext_noop("This position is already replaced. Withdraw that first.")
        raise refusal("plan.already_replaced", "6.1.4.1", text)
    replaced.made_by, replaced.reason = actor, required_reason(replaced.reason)
    return replaced.save_as(actor)
