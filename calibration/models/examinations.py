from functools import cached_property

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from calibration.examinations import PROCEDURES, Procedure, procedure_choices
from calibration.models.equipment import Equipment
from dosimetry.findings import Finding, blocking
from dosimetry.outcomes import Outcome
from records.entry_rules import past_findings
from records.fields import Quantity
from records.models import Laboratory, StoredFile, Withdrawable


class Examination(Withdrawable):
    """A test of conformity or a step of a calibration, with its raw readings and what they gave."""

    equipment = models.ForeignKey(
        Equipment,
        models.PROTECT,
        verbose_name=_("equipment"),
        related_name="examinations",
        editable=False,
    )
    kind = models.CharField(_("kind"), max_length=40, choices=procedure_choices, editable=False)
    measured_at = models.DateTimeField(_("measured at"))
    frequency_mhz = Quantity(_("frequency (MHz)"), null=True, blank=True, editable=False)
    inputs = models.JSONField(default=dict, blank=True, editable=False)
    file = models.ForeignKey(
        StoredFile, models.PROTECT, verbose_name=_("file"), related_name="+", null=True, blank=True
    )
    based_on = models.JSONField(default=list, blank=True, editable=False)  # earlier steps' keys
    results = models.JSONField(default=dict, blank=True, editable=False)
    passed = models.BooleanField(_("passed"), default=False, editable=False)

    class Meta:
        verbose_name = _("examination")
        verbose_name_plural = _("examinations")
        ordering = ["-measured_at", "-pk"]

    def __str__(self) -> str:
        at = f", {self.frequency_mhz:.10g} MHz" if self.frequency_mhz else ""
        return f"{self.procedure.title}{at} · {Laboratory.current().day_of(self.measured_at)}"

    def get_absolute_url(self) -> str:
        return reverse("examination", args=[self.pk])

    @property
    def procedure(self) -> Procedure:
        return PROCEDURES[self.kind]

    @property
    def topic(self) -> tuple[str, float | None]:
        """A later examination of the same topic replaces this one."""
        return self.kind, self.frequency_mhz

    @cached_property
    def outcome(self) -> Outcome:
        return Outcome.from_json(self.results)

    @property
    def is_adverse(self) -> bool:
        return self.procedure.judges_equipment and not self.passed

    def entry_findings(self) -> list[Finding]:
        return past_findings(self.measured_at)

    def withdrawal_findings(self) -> list[Finding]:
        certificates = self.equipment.certificates.standing().exclude(approved_at=None)
        if not (resting := certificates.filter(bases__examination=self).first()):
            return []
        text = gettext_noop("Certificate %(certificate)s rests on this. Withdraw it first.")
        return [blocking("examination.in_certificate", "", text, certificate=resting.number)]
