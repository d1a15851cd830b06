import json
from functools import cached_property
from typing import Any, NoReturn

from django.apps import apps
from django.db import models
from django.utils.translation import gettext_lazy as _


def _refuse(*args: Any, **kwargs: Any) -> NoReturn:
    raise TypeError("The audit trail only grows.")


class _GrowingOnly(models.QuerySet):
    update = bulk_update = delete = _refuse


class AuditEntry(models.Model):
    """One link of the chain. It has no foreign keys, so that its seal covers all that it says."""

    class Act(models.TextChoices):
        CREATED = "created", _("Created")
        CHANGED = "changed", _("Changed")
        DELETED = "deleted", _("Deleted")
        VIEWED = "viewed", _("Viewed")
        DOWNLOADED = "downloaded", _("Downloaded")

    number = models.PositiveBigIntegerField(primary_key=True)
    at = models.DateTimeField(db_index=True)
    actor_id = models.PositiveBigIntegerField(null=True)
    actor_name = models.CharField(max_length=150, blank=True)
    act = models.CharField(max_length=10, choices=Act)
    label = models.CharField(max_length=60)  # the model's, such as measurements.run
    record_id = models.PositiveBigIntegerField()
    # JSON of each field's [before, after]. Text, since a database may rewrite JSON.
    changes = models.TextField(default="{}")
    reason = models.TextField(blank=True)
    route = models.CharField(max_length=200, blank=True)
    seal = models.CharField(max_length=64)

    objects = _GrowingOnly.as_manager()

    class Meta:
        ordering = ["-number"]
        indexes = [models.Index(fields=["label", "record_id", "number"], name="trail_by_record")]

    def __str__(self) -> str:
        return f"{self.number}:{self.seal}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        super().save(force_insert=True)

    delete = _refuse

    @cached_property
    def changed(self) -> dict[str, list[Any]]:
        """Empty if it was tampered with, so that the page which verifies it still opens."""
        try:
            return {name: [old, new] for name, (old, new) in json.loads(self.changes).items()}
        except (ValueError, TypeError, AttributeError):
            return {}

    @property
    def kind(self) -> str:
        try:
            return str(apps.get_model(self.label)._meta.verbose_name)
        except (LookupError, ValueError):
            return self.label
