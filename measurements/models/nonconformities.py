from typing import Any

from django.apps import apps
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from records.models import Record
from records.models.base import person


class Nonconformity(Record):
    """Something that went wrong: its cause, what was done, and who saw that it worked."""

    description = models.TextField(_("what happened"), max_length=4000)
    # The record that cast the doubt, if one did.
    source_label = models.CharField(_("kind of record"), max_length=60, blank=True, editable=False)
    source_id = models.PositiveBigIntegerField(
        _("its number"), null=True, blank=True, editable=False
    )
    source_is_void = models.BooleanField(
        _("what rests on that record is in doubt"), default=False, editable=False
    )
    # Reported runs that the rules refuse because of it: the findings' codes, by the run's number.
    refused_runs = models.JSONField(default=dict, blank=True, editable=False)
    cause = models.TextField(_("cause"), max_length=4000, blank=True)
    action = models.TextField(
        _("action taken"),
        max_length=4000,
        blank=True,
        help_text=_("Also what becomes of each affected report, and what its client was told."),
    )
    opened_by = person(_("opened by"))
    opened_at = models.DateTimeField(_("opened at"), auto_now_add=True)
    closed_by = person(_("closed by"), optional=True)
    closed_at = models.DateTimeField(_("closed at"), null=True, blank=True, editable=False)
    closure = models.TextField(_("how it was verified"), blank=True, editable=False)

    class Meta:
        verbose_name = _("nonconformity")
        verbose_name_plural = _("nonconformities")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return f"NC-{self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("nonconformity", args=[self.pk])

    def locked_fields(self) -> set[str]:
        closing = ("cause", "action", "closed_by", "closed_at", "closure")
        return self._all_fields_but(*(() if self.closed_at else closing))

    @property
    def is_about_a_worse_result(self) -> bool:
        """It doubts no record, so a report that holds the new result is its cure."""
        return self.source_label == "measurements.run" and not self.source_is_void

    @property
    def source(self) -> Any:
        if not self.source_label:
            return None
        return apps.get_model(self.source_label).objects.get(pk=self.source_id)
