"""The morning's e-mail to each quality manager: one a day, and never two."""

import logging
from datetime import date
from smtplib import SMTPDataError, SMTPException, SMTPRecipientsRefused, SMTPSenderRefused

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.template.loader import render_to_string
from django.utils import timezone
from django.utils.translation import gettext

from records import trail
from records.models import Digest, Laboratory, User
from sarlab_site.outlook import Outlook, waiting_for

log = logging.getLogger(__name__)

FIRST_HOUR = 7
_NOT_TAKEN = (SMTPDataError, SMTPRecipientsRefused, SMTPSenderRefused)


def send_digests() -> None:
    """Called often. What a mail server plainly did not take is tried again the next time."""
    laboratory, now = Laboratory.current(), timezone.now()
    day = laboratory.day_of(now)
    managers = User.objects.filter(is_quality_manager=True, is_active=True).exclude(email="")
    unserved = managers.exclude(pk__in=Digest.objects.filter(day=day).values("recipient"))
    if not (settings.SENDS_MAIL and now.astimezone(laboratory.zone).hour >= FIRST_HOUR):
        return
    outlook = Outlook(now)
    for manager in unserved:
        try:
            with timezone.override(laboratory.zone):
                _send_once(_message(laboratory, day, outlook, manager), day, manager)
        except (SMTPException, OSError):
            log.exception("The digest for %s met an error.", manager.username)


def _message(laboratory: Laboratory, day: date, outlook: Outlook, manager: User) -> EmailMessage:
    context = {
        "laboratory": laboratory,
        "day": day,
        "outlook": outlook,
        "waiting": [item for item in waiting_for(manager) if item.is_mine],
        "head": trail.head(),
        "address": settings.SITE_URL,
    }
    subject = gettext("SARLab digest for %(day)s") % {"day": day}
    return EmailMessage(subject, render_to_string("digest.txt", context), to=[manager.email])


def _send_once(message: EmailMessage, day: date, manager: User) -> None:
    """The row comes first: if the outcome is never learned, one mail is lost and none repeated."""
    with get_connection() as connection:
        claim, is_first = Digest.objects.get_or_create(day=day, recipient=manager)
        if is_first:
            try:
                connection.send_messages([message])
            except _NOT_TAKEN:
                claim.delete()
                raise
