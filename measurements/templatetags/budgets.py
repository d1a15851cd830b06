from typing import Any

from django import template

from measurements.calculators import CALCULATORS
from measurements.models import BudgetRow

register = template.Library()


@register.filter
def standard(row: BudgetRow | None, mass_g: int) -> str:
    return f"{row.component.standard_pct(mass_g):.2f}" if row else "–"


@register.inclusion_tag("measurements/calculation.html")
def show_calculation(row: BudgetRow) -> dict[str, Any]:
    if not row.calculation:
        return {}
    calculator = CALCULATORS[row.calculation["calculator"]]
    return {
        "calculator": calculator,
        "inputs": calculator.describe(row.calculation["inputs"]),
        "study": row.calculation["details"],
    }
