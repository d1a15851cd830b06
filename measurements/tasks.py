from measurements.acquiring.driving import DRIVE, drive
from measurements.models import Evaluation, Run
from measurements.services.evaluation import EVALUATE, evaluate
from measurements.services.imports import IMPORT, run_import
from measurements.services.reassessment import ASSESS, assess_runs
from records.models import Job
from records.services import jobs
from records.services.approval import cast_doubt


@jobs.handles(EVALUATE, "evaluation")
def evaluate_run(job: Job) -> None:
    run = Run.objects.get(pk=job.subject_id)
    evaluation = evaluate(run, Evaluation(**job.arguments))
    with jobs.finishing(job):
        evaluation.revision = run.evaluations.count() + 1
        evaluation.made_by = job.requested_by
        evaluation.save_as(job.requested_by)
        cast_doubt(job.requested_by, run, None)


jobs.handles(DRIVE, "bench.{subject}")(drive)
jobs.handles(IMPORT)(run_import)
jobs.handles(ASSESS)(assess_runs)
