"""Telling a client's people of a new or withdrawn report."""

import logging
from datetime import timedelta
from smtplib import SMTPException

from django.conf import settings
from django.db.models import F
from django.dispatch import receiver
from django.urls import reverse
from django.utils import timezone, translation
from django.utils.translation import gettext

from records.mail import send
from records.models import User
from records.services.approval import doubt_cast
from reports.models import Notice, Report

log = logging.getLogger(__name__)

_LONGEST_WAIT_MINUTES = 24 * 60


def owe_notices(report: Report, news: Notice.News) -> None:
    people = User.objects.filter(client=report.project.device.client_id, is_active=True)
    for person in people.exclude(email="") if settings.SENDS_MAIL else ():
        Notice.objects.create(report=report, recipient=person, news=news)


@receiver(doubt_cast, sender=Report)
def owe_notice_of_withdrawal(record: Report, **signal: object) -> None:
    if record.issued_at:
        owe_notices(record, Notice.News.WITHDRAWN)


def send_notices() -> None:
    """Called often. One that fails is tried again, each time after twice the wait."""
    now = timezone.now()
    due = Notice.objects.filter(sent_at=None, due_at__lte=now, recipient__is_active=True)
    for notice in due if settings.SENDS_MAIL else ():
        wait = timedelta(minutes=min(2**notice.attempts, _LONGEST_WAIT_MINUTES))
        # Moving it into the future is the claim, so that two workers do not both send it.
        if not due.filter(pk=notice.pk).update(due_at=now + wait, attempts=F("attempts") + 1):
            continue
        try:
            _send(notice)
        except (SMTPException, OSError):
            log.exception("The notice “%s” could not be sent.", notice)
        else:
            Notice.objects.filter(pk=notice.pk).update(sent_at=timezone.now())


def _send(notice: Notice) -> None:
    report = notice.report
    if notice.recipient.client_id != report.project.device.client_id:
        return
    context = {
        "notice": notice,
        "portal": (settings.SITE_URL or report.site_url) + reverse("portal"),
    }
    with translation.override(report.language):
        subject = {
            Notice.News.ISSUED: gettext("SAR test report %(number)s is issued"),
            Notice.News.WITHDRAWN: gettext("SAR test report %(number)s is withdrawn"),
        }[Notice.News(notice.news)]
        send(notice.recipient, subject % {"number": report}, "reports/notice.txt", context)
