"""Opening a nonconformity, by hand or by itself, and seeing it through."""

from datetime import datetime
from typing import Any

from django.db import transaction
from django.db.models import QuerySet
from django.dispatch import receiver
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext, gettext_noop

from calibration.models import Status, StatusChange
from dosimetry.findings import refusal
from measurements.impact import reach_of, resting_on
from measurements.models import Nonconformity, Round, Run
from measurements.services.assessment import judge_run
from records.archive import Archive
from records.models import Record, Role, User
from records.services.approval import doubt_cast, locked, on_approval, required_reason


@transaction.atomic
def save_nonconformity(actor: User, nonconformity: Nonconformity) -> Nonconformity:
    """An engineer may open one. A quality manager records its cause and the action."""
    is_handling = nonconformity.pk or nonconformity.cause or nonconformity.action
    actor.require(Role.QUALITY_MANAGER, *([] if is_handling else [Role.ENGINEER]))
    if not nonconformity.pk:
        nonconformity.opened_by = actor
    return nonconformity.save_as(actor)


@transaction.atomic
def close_nonconformity(
    actor: User, nonconformity: Nonconformity, closure: str, *, reports_stand: bool = False
) -> Nonconformity:
    """`reports_stand` is the decision to keep reports whose runs the rules still refuse."""
    actor.require(Role.QUALITY_MANAGER)
    nonconformity = locked(nonconformity)
    if not (nonconformity.cause.strip() and nonconformity.action.strip()):
        text = gettext_noop("Record the cause and the action before closing it.")
        raise refusal("nonconformity.unresolved", "", text)
    nonconformity.closure = required_reason(closure)
    if refused := _refused(Run.objects.filter(pk__in=reach_of(nonconformity).values("run"))):
        if not reports_stand:
            text = gettext_noop(
                "Valid reports hold runs that the rules now refuse (%(count)s). "
                "Withdraw or amend them, or state that they stand."
            )
            raise refusal("nonconformity.reports_refused", "", text, count=len(refused))
        stated = gettext("The reports stand, though the rules refuse these runs: %(runs)s.")
        nonconformity.closure += "\n" + stated % {"runs": ", ".join(refused)}
    nonconformity.closed_by, nonconformity.closed_at = actor, timezone.now()
    return nonconformity.save_as(actor, nonconformity.closure)


def _refused(runs: QuerySet[Run]) -> dict[str, list[str]]:
    """Those, among the runs of reports that stand, which the rules would not let pass now."""
    reported = runs.filter(assessments__reported__report__state="issued").distinct()
    related = ("condition__mode__band", "system", "batch", "acquisition__registration")
    archive = Archive()
    judged = ((run, judge_run(run, archive)) for run in reported.select_related(*related))
    return {
        str(run.pk): sorted({finding.code for finding in found.findings if finding.blocking})
        for run, found in judged
        if not found.ready
    }


def _newly_refused(record: Record, since: datetime) -> dict[str, list[str]]:
    runs = Run.objects.standing().filter(ended_at__gte=since)
    if system := getattr(record, "system_id", None):
        runs = runs.filter(system=system)
    if not (refused := _refused(runs)):
        return {}
    known = Nonconformity.objects.values_list("refused_runs", flat=True)
    return {
        run: codes
        for run, codes in refused.items()
        if not set(codes) <= {code for earlier in known for code in earlier.get(run, ())}
    }


def _open_for(actor: User, record: Record, what: str, **reach: Any) -> None:
    description = f"{capfirst(record._meta.verbose_name)}: {record}. {what}"[:4000]
    source = {"source_label": record._meta.label_lower, "source_id": record.pk}
    opened = Nonconformity(description=description, opened_by=actor, **source, **reach)
    record.follow_up = opened.save_as(actor)


@receiver(doubt_cast)
def open_for_doubt(
    actor: User, record: Any, since: datetime | None, why: str, is_void: bool, **signal: object
) -> None:
    is_grave = False
    if isinstance(record, StatusChange):
        # Withdrawing bad news casts no doubt, and a withdrawn return shows in the runs refused.
        is_void = is_void and not record.withdrawn_at
        is_grave = is_void and record.status == Status.OUT_OF_TOLERANCE
    refused = _newly_refused(record, since) if since else {}
    if refused or is_grave or (is_void and resting_on(record).exists()):
        why = why or gettext("By this record, runs that were reported did not keep the rules.")
        _open_for(actor, record, why, source_is_void=is_void, refused_runs=refused)


@on_approval(Round)
def open_for_a_poor_result(actor: User, comparison: Round) -> None:
    of_predecessor = {
        "source_label": Round._meta.label_lower,
        "source_id": comparison.supersedes_id,
    }
    if comparison.is_adverse and not Nonconformity.objects.filter(closed_at=None, **of_predecessor):
        _open_for(actor, comparison, gettext("This laboratory's result is unsatisfactory (E.5)."))
