from celery import shared_task

from records.services import jobs
from reports.services import notices
from reports.services.issuing import ISSUE, issue

jobs.handles(ISSUE, "reports")(issue)


@shared_task(name="reports.send_notices")
def send_notices() -> None:
    notices.send_notices()
