"""J.7: from reference measurements to Table J.3, and from that to Table 3."""

from typing import Any

from calibration.models import ReferenceCheck
from dosimetry.annex_j.references import Repeat, budget_rows
from dosimetry.contributions import Estimate
from measurements.models import Budget
from records.models import State

KINDS = ("j3-permittivity", "j3-conductivity")
_OFFERED = 60


def reference_choices() -> list[tuple[int, str]]:
    made = ReferenceCheck.objects.standing().select_related("analyser")[:_OFFERED]
    return [(check.pk, f"{check} · {check.get_method_display()}") for check in made]


def from_references(item: str, budget: Budget, references: list[str]) -> Estimate:
    chosen = ReferenceCheck.objects.filter(pk__in=references)
    repeats = [Repeat(check.liquid, check.temperature_c, check.dielectrics) for check in chosen]
    return budget_rows(repeats, KINDS.index(budget.kind))[item]


def table_choices(kind: str) -> list[tuple[int, str]]:
    return [
        (table.pk, str(table)) for table in Budget.objects.filter(kind=kind, state=State.APPROVED)
    ]


def from_table(table: Any) -> Estimate:
    """J.7 f: its combined standard uncertainty."""
    total = Budget.objects.get(pk=table).totals[1]
    return Estimate(total.combined_pct, "N", total.dof and min(total.dof, 1e12))
