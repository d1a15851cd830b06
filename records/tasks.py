from celery import shared_task

from records.services import jobs


@shared_task(name="records.run_job")
def run_job(job_id: int) -> None:
    jobs.run(job_id)


@shared_task(name="records.sweep_jobs")
def sweep_jobs() -> None:
    jobs.sweep()
