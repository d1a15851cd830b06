from celery import shared_task, signals

from records.services import jobs


@shared_task(name="records.run_job")
def run_job(job_id: int) -> None:
    jobs.run(job_id)


@shared_task(name="records.sweep_jobs")
def sweep_jobs() -> None:
    jobs.sweep()


@signals.worker_shutting_down.connect
def warn_jobs(**details: object) -> None:
    jobs.stopping.set()
