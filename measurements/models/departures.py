"""Where a project departs from its plan, and why. The report prints each."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from measurements.models.projects import Condition, Position, Project
from records.models import Withdrawable


class Waiver(Withdrawable):
    """It counts only while its condition is merely desirable (6.2, step 2)."""

    condition = models.ForeignKey(
        Condition,
        models.PROTECT,
        verbose_name=_("test condition"),
        related_name="waivers",
        editable=False,
    )
    reason = models.TextField(_("reason"), max_length=1000)

    class Meta:
        verbose_name = _("waiver")
        verbose_name_plural = _("waivers")
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.condition)

    def get_absolute_url(self) -> str:
        return self.condition.project.get_absolute_url()


class ReplacedPosition(Withdrawable):
    """6.1.4.1. The substitute is still measured, under the name of the position it replaces."""

    project = models.ForeignKey(
        Project,
        models.PROTECT,
        verbose_name=_("project"),
        related_name="replaced_positions",
        editable=False,
    )
    position = models.CharField(_("position"), max_length=20, choices=Position)
    reason = models.TextField(
        _("reason"),
        max_length=2000,
        help_text=_("Why it cannot be used, and in detail the nearest position that was."),
    )

    class Meta:
        verbose_name = _("replaced position")
        verbose_name_plural = _("replaced positions")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.get_position_display()

    def get_absolute_url(self) -> str:
        return self.project.get_absolute_url()
