from datetime import datetime
from functools import cached_property
from typing import Any

from django.db import models
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from dosimetry.findings import Finding, blocking
from dosimetry.uncertainty import TABLE_3, Component, Total, combine
from measurements.models.dipoles import system_field
from records.entry_rules import past_findings, range_findings
from records.fields import Quantity, ranging
from records.models import Approvable, Laboratory, Row


class Budget(Approvable):
    """Table 3, for one system and range of frequencies."""

    read_with = ("lines",)

    system = system_field("budgets")
    low_mhz = Quantity(_("from (MHz)"), default=300, validators=ranging(300, 3000))
    high_mhz = Quantity(_("to (MHz)"), default=3000, validators=ranging(300, 3000))
    valid_from = models.DateField(_("in force from"))

    class Meta(Approvable.Meta):
        verbose_name = _("uncertainty budget")
        verbose_name_plural = _("uncertainty budgets")

    def __str__(self) -> str:
        return f"{self.system} · {self.low_mhz:.10g}–{self.high_mhz:.10g} MHz · {self.valid_from}"

    def entry_findings(self) -> list[Finding]:
        return range_findings(self.low_mhz, self.high_mhz) + past_findings(self.valid_from)

    def approval_findings(self) -> list[Finding]:
        present = {row.item for row in self.lines.all()}
        missing = [gettext(row.source) for key, row in TABLE_3.items() if key not in present]
        if missing:
            text = gettext_noop(
                "The budget lacks these rows of Table 3: %(rows)s. Enter 0 where one is negligible."
            )
            return [blocking("budget.incomplete", "7.3.1", text, rows="; ".join(missing))]
        if not all(total.combined_pct > 0 for total in self.totals.values()):
            return [blocking("budget.zero", "7.3.1", gettext_noop("The budget adds up to zero."))]
        return []

    def takes_effect(self) -> datetime:
        return Laboratory.current().start_of(self.valid_from)

    def subject(self) -> object:
        return self.system_id

    @cached_property
    def totals(self) -> dict[int, Total]:
        components = [row.component for row in self.lines.all()]
        return {mass_g: combine(components, mass_g) for mass_g in (1, 10)}

    def allowance_pct(self, item: str) -> float:
        return max((row.tolerance_pct for row in self.lines.all() if row.item == item), default=0)


def item_choices() -> list[tuple[str, Any]]:
    return [(key, _(row.source)) for key, row in TABLE_3.items()]


class BudgetRow(Row):
    parent_field = "budget"

    class Distribution(models.TextChoices):
        NORMAL = "N", _("Normal")
        RECTANGULAR = "R", _("Rectangular")
        TRIANGULAR = "T", _("Triangular")
        U_SHAPED = "U", _("U-shaped")

    budget = models.ForeignKey(
        Budget, models.CASCADE, verbose_name=_("uncertainty budget"), related_name="lines"
    )
    item = models.CharField(_("row of Table 3"), max_length=40, choices=item_choices, blank=True)
    source = models.CharField(_("own name"), max_length=120, blank=True)
    tolerance_pct = Quantity(_("value (± %)"), validators=ranging(0, 100))
    distribution = models.CharField(_("distribution"), max_length=1, choices=Distribution)
    divisor = Quantity(_("divisor"), null=True, blank=True, validators=ranging(1, 10))
    ci_1g = Quantity(_("ci (1 g)"), default=1, validators=ranging(-100, 100))
    ci_10g = Quantity(_("ci (10 g)"), default=1, validators=ranging(-100, 100))
    dof = Quantity(
        _("degrees of freedom"),
        null=True,
        blank=True,
        validators=ranging(1, 1e12),
        help_text=_("Empty is infinite."),
    )

    class Meta:
        verbose_name = _("source of uncertainty")
        verbose_name_plural = _("sources of uncertainty")
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.source or self.get_item_display()

    def entry_findings(self) -> list[Finding]:
        if self.item or self.source:
            return []
        text = gettext_noop("Choose a row of Table 3, or give the source a name.")
        return [blocking("entry.unnamed_source", "7.3.1", text)]

    @property
    def component(self) -> Component:
        return Component(
            str(self),
            self.tolerance_pct,
            self.distribution,
            self.ci_1g,
            self.ci_10g,
            self.dof,
            self.divisor,
        )
