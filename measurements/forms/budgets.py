from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from measurements.models import Budget, BudgetRow
from records.forms import PageForm, StoredFileField
from records.models import User


class RowForm(PageForm):
    class Meta(PageForm.Meta):
        model = BudgetRow
        fields = [
            "item",
            "source",
            "tolerance_pct",
            "distribution",
            "divisor",
            "ci_1g",
            "ci_10g",
            "dof",
            "evidence",
            "file",
        ]

    def __init__(self, *, actor: User, budget: Budget, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields["file"] = StoredFileField(actor, label=_("File"), required=False)
        own = [(item, _(row.source)) for item, row in budget.template.rows.items()]
        item_field: Any = self.fields["item"]
        item_field.choices = [("", _("(a row of our own)")), *own]
        if not budget.template.of_sar:
            del self.fields["ci_10g"]
        hints = {"source": _("Own name"), "evidence": _("Evidence"), "dof": "∞"}
        for name, field in self.fields.items():
            field.widget.attrs |= {"aria-label": field.label, "placeholder": hints.get(name, "")}

    @property
    def chosen_item(self) -> str:
        return self["item"].value() or ""


def row_formset(actor: User, budget: Budget, **bound: Any) -> Any:
    """The budget's rows, the procedure's rows that it still lacks, and one to spare."""
    template = budget.template.rows
    blanks = [
        {"item": item}
        | {name: getattr(template[item], name) for name in ("distribution", "ci_1g", "ci_10g")}
        for item in budget.missing_items()
    ]
    factory = forms.inlineformset_factory(
        Budget, BudgetRow, form=RowForm, extra=len(blanks) + 1, can_delete_extra=False
    )
    return factory(
        instance=budget, initial=blanks, form_kwargs={"actor": actor, "budget": budget}, **bound
    )
