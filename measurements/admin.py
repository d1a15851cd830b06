from typing import Any

from django.contrib import admin
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.translation import gettext_lazy as _

from dosimetry.uncertainty import TABLE_3
from measurements.models import Budget, BudgetRow, SystemCheckTarget, Validation
from records.admin.base import ApprovableAdmin, RowInline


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


class BudgetRowInline(RowInline):
    model = BudgetRow

    def get_extra(self, request: HttpRequest, obj: Any = None, **kwargs: Any) -> int:
        return len(_rows_to_fill(obj))


def _rows_to_fill(budget: Budget | None) -> list[dict[str, Any]]:
    present = {row.item for row in budget.lines.all()} if budget and budget.pk else set()
    return [
        {"item": key, "distribution": row.distribution, "ci_1g": row.ci_1g, "ci_10g": row.ci_10g}
        for key, row in TABLE_3.items()
        if key not in present
    ]


@admin.register(Budget)
class BudgetAdmin(ApprovableAdmin):
    list_display = ["system", "low_mhz", "high_mhz", "valid_from", "state_label"]
    list_filter = ["system"]
    readonly_fields = ["totals"]
    inlines = [BudgetRowInline]

    def get_formset_kwargs(self, request: HttpRequest, obj: Any, *args: Any) -> dict[str, Any]:
        return super().get_formset_kwargs(request, obj, *args) | {"initial": _rows_to_fill(obj)}

    @admin.display(description=_("Totals"))
    def totals(self, budget: Budget) -> str:
        return render_to_string("measurements/budget_totals.html", {"budget": budget})
