from django.db import models
from django.utils.translation import gettext_lazy as _

from records.models.base import person


class KeptAnswer(models.Model):
    """What was answered to an idempotency key or a form, so that a retry changes nothing."""

    user = person(_("account"))
    key = models.CharField(max_length=200)
    request_digest = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField()
    body = models.TextField()
    given_at = models.DateTimeField(auto_now_add=True, db_index=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="key_is_answered_once", fields=["user", "key"])]

    def __str__(self) -> str:
        return self.key
