from celery import shared_task, signals
from django.core.management import call_command

from dosimetry.findings import refuse_if_blocked
from records.api.idempotency import forget_old_answers
from records.models import Job
from records.services import jobs
from records.trail_check import verify_trail

VERIFY = "verify_audit"


@jobs.handles(VERIFY)
def verify_audit(job: Job) -> None:
    refuse_if_blocked(verify_trail())
    with jobs.finishing(job):
        pass


@shared_task(name="records.run_job")
def run_job(job_id: int) -> None:
    jobs.run(job_id)


@shared_task(name="records.sweep_jobs")
def sweep_jobs() -> None:
    jobs.sweep()


@shared_task(name="records.tidy")
def tidy() -> None:
    forget_old_answers()
    call_command("clearsessions")


@signals.worker_shutting_down.connect
def warn_jobs(**details: object) -> None:
    jobs.stopping.set()
