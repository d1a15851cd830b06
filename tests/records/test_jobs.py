import pytest
from django.utils import timezone

from dosimetry.findings import refusal
from records.models import Job
from records.services import jobs
from tests.support import codes, refused


@pytest.fixture
def queue(bench, monkeypatch):
    def with_handler(handler):
        monkeypatch.setitem(jobs._handlers, "probe", handler)
        return jobs.request(bench.engineer, "probe", 1)

    return with_handler


@pytest.fixture
def announced(monkeypatch):
    ids = []
    monkeypatch.setattr(jobs, "_announce", lambda job: ids.append(job.pk) or True)
    return ids


def fall_silent(job):
    Job.objects.filter(pk=job.pk).update(
        state=Job.State.RUNNING, heartbeat_at=timezone.now() - jobs.SILENCE * 1.1
    )


def test_a_job_delivered_twice_is_done_once(queue):
    done = []

    def handler(job):
        jobs.run(job.pk)
        with jobs.finishing(job):
            done.append(job.pk)

    job = queue(handler)
    jobs.run(job.pk)
    jobs.run(job.pk)
    assert done == [job.pk]


def test_a_job_is_announced_only_once_its_row_is_committed(
    queue, announced, django_capture_on_commit_callbacks
):
    with django_capture_on_commit_callbacks(execute=True):
        job = queue(print)
        assert announced == []
    assert announced == [job.pk]


def test_the_same_work_is_not_queued_twice(queue):
    queue(print)
    with refused("job.under_way"):
        queue(print)


def test_the_sweep_takes_back_a_silent_job_and_leaves_a_live_one(queue, announced):
    job = queue(print)
    Job.objects.update(state=Job.State.RUNNING, heartbeat_at=timezone.now() - jobs.SILENCE * 0.9)
    jobs.sweep()
    assert announced == []
    fall_silent(job)
    jobs.sweep()
    assert announced == [job.pk]


def test_a_worker_that_lost_its_claim_stores_nothing(queue, announced):
    stored = []

    def slow(job):
        fall_silent(job)
        jobs.sweep()
        with jobs.finishing(job):
            stored.append(job.pk)

    jobs.run(queue(slow).pk)
    assert stored == []
    assert Job.objects.get().state == Job.State.QUEUED


def test_a_job_that_keeps_killing_its_worker_is_given_up(queue, announced):
    fall_silent(queue(print))
    Job.objects.update(attempts=jobs.MOST_ATTEMPTS)
    jobs.sweep()
    assert (codes(Job.objects.get().findings), announced) == ({"job.abandoned"}, [])


@pytest.mark.parametrize(
    ("error", "code"), [(refusal("a.b", "", "No."), "a.b"), (KeyError(), "job.error")]
)
def test_a_failure_is_recorded_on_the_job(queue, error, code):
    def failing(job):
        with jobs.finishing(job):
            raise error

    jobs.run(queue(failing).pk)
    job = Job.objects.get()
    assert (job.state, codes(job.findings)) == (Job.State.FAILED, {code})
