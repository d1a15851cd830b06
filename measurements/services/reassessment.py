"""Assessing many runs again after late paperwork, and withdrawing those that it cannot save."""

from collections.abc import Sequence
from datetime import timedelta

from django.db import transaction
from django.db.models import Exists, OuterRef

from calibration.models import LiquidCheck
from measurements.models import Assessment, Project, Run, SystemCheck
from measurements.models.runs import RunQuerySet
from measurements.services.assessment import assess_again, is_outdated
from measurements.services.evaluation import EVALUATE
from records.archive import Archive
from records.models import Job, Role, User
from records.services import jobs
from records.services.approval import withdraw

ASSESS = "assess_runs"
_LONGEST_INTERVAL = timedelta(days=31)
_AT_A_TIME = 200


def before_a_late_check() -> RunQuerySet:
    """Runs that were last assessed before a check of their time was recorded."""
    since = Assessment.objects.filter(run=OuterRef(OuterRef("pk")), made_at__gt=OuterRef("made_at"))
    late = {
        "batch": OuterRef("batch"),
        "measured_at__lte": OuterRef("ended_at"),
        "measured_at__gte": OuterRef("started_at") - _LONGEST_INTERVAL,
        "made_at__gt": OuterRef("made_at"),
    }
    liquid, system = (
        Exists(model.objects.standing().filter(~Exists(since), **late))
        for model in (LiquidCheck, SystemCheck)
    )
    return Run.objects.standing().filter(liquid | system)


@transaction.atomic
def request_assessments(actor: User, project: Project | None = None) -> Job:
    """Of a project's runs; without one, of every run that a late check bears on."""
    actor.require(Role.ENGINEER, Role.QUALITY_MANAGER)
    return jobs.request(actor, ASSESS, project.pk if project else 0)


def assess_runs(job: Job) -> None:
    """Each run takes the lock by itself, and only if it is outdated."""
    of_project = Run.objects.standing().filter(condition__project=job.subject_id)
    runs = of_project if job.subject_id else before_a_late_check()
    numbers = list(runs.order_by("pk").values_list("pk", flat=True))
    for first in range(0, len(numbers), _AT_A_TIME):
        archive, some = Archive(), Run.objects.filter(pk__in=numbers[first : first + _AT_A_TIME])
        for done, run in enumerate(some.with_basis(), first + 1):
            if is_outdated(run, archive):
                _assess(job, run)
            jobs.show_progress(job, 100 * done // len(numbers))
    with jobs.finishing(job):
        pass


@transaction.atomic
def _assess(job: Job, run: Run) -> None:
    jobs.require_claim(job)
    evaluation, stored = Job.latest_for(EVALUATE, run.pk), run.stored()
    # One that is being evaluated stays outdated, which its page and the report's draft then say.
    if stored and not stored.withdrawn_at and not (evaluation and evaluation.is_open):
        assess_again(job.requested_by, run)


@transaction.atomic
def withdraw_runs(actor: User, runs: Sequence[Run], reason: str) -> list[Run]:
    """All or none, each under the rules for one."""
    return [withdraw(actor, run, reason) for run in runs]
