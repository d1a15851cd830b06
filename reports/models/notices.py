from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from records.models.base import person
from reports.models.reports import Report


class Notice(models.Model):
    """An e-mail owed to a client. It is stored with its cause, so a mail server may be down."""

    class News(models.TextChoices):
        ISSUED = "issued", _("Issued")
        WITHDRAWN = "withdrawn", _("Withdrawn")

    report = models.ForeignKey(Report, models.PROTECT, related_name="notices")
    recipient = person(_("account"))
    news = models.CharField(max_length=10, choices=News)
    due_at = models.DateTimeField(default=timezone.now)
    attempts = models.PositiveIntegerField(default=0)
    sent_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(
                name="news_is_told_once", fields=["report", "recipient", "news"]
            )
        ]

    def __str__(self) -> str:
        return f"{self.report} {self.news}: {self.recipient}"
