from typing import Any

from celery import shared_task, signals

from records.services import jobs
from reports.services import notices
from reports.services.issuing import ISSUE, issue, warm_up

jobs.handles(ISSUE, "reports")(issue)


@signals.worker_ready.connect
def prepare_for_reports(sender: Any, **details: object) -> None:
    if jobs.queue_of(ISSUE, 0) in sender.app.amqp.queues.consume_from:
        warm_up()


@shared_task(name="reports.send_notices")
def send_notices() -> None:
    notices.send_notices()
