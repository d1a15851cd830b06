from typing import Any

from django.contrib import admin
from django.http import HttpRequest, HttpResponseRedirect
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from measurements.models import Budget, SystemCheckTarget, Validation
from measurements.views.budgets import summary
from records.admin.base import ApprovableAdmin


@admin.register(Validation)
class ValidationAdmin(ApprovableAdmin):
    fields = [
        "system",
        "dipole",
        "frequency_mhz",
        "measured_at",
        "forward_power_mw",
        "sar_1g",
        "sar_10g",
        "tolerance_pct",
        "file",
    ]
    list_display = ["system", "frequency_mhz", "measured_at", "passed", "state_label"]
    list_filter = ["system"]
    readonly_fields = ["outcome"]

    @admin.display(description=_("Result"))
    def passed(self, validation: Validation) -> str:
        return render_to_string("records/passed.html", {"findings": validation.findings})

    @admin.display(description=_("Against Table D.1"))
    def outcome(self, validation: Validation) -> str:
        validation = validation.stored() or validation  # the form may hold what was refused
        context = {"record": validation, "tolerance": validation.tolerance_pct}
        return render_to_string("measurements/dipole_table.html", context)


@admin.register(SystemCheckTarget)
class SystemCheckTargetAdmin(ApprovableAdmin):
    list_display = ["system", "frequency_mhz", "dipole", "sar_1g_per_watt", "state_label"]
    list_filter = ["system"]


@admin.register(Budget)
class BudgetAdmin(ApprovableAdmin):
    """The rows are edited on a page of their own, which totals them as they are typed."""

    list_display = ["__str__", "kind", "state_label"]
    list_filter = ["kind", "system"]
    readonly_fields = ["table"]

    def response_post_save_add(self, request: HttpRequest, obj: Any) -> HttpResponseRedirect:
        return HttpResponseRedirect(reverse("budget-edit", args=[obj.pk]))

    @admin.display(description=_("Rows"))
    def table(self, budget: Budget) -> str:
        budget = budget.stored() or budget
        return render_to_string(
            "measurements/budget_in_admin.html", summary(budget, budget.ordered_rows)
        )
