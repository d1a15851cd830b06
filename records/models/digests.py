from django.conf import settings
from django.db import models


class Digest(models.Model):
    """That a day's e-mail went to someone."""

    day = models.DateField()
    recipient = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    class Meta:
        constraints = [
            models.UniqueConstraint(name="one_digest_a_day", fields=["day", "recipient"])
        ]

    def __str__(self) -> str:
        return f"{self.day} {self.recipient}"
