"""Form fields for a series of numbers, typed or pasted from a spreadsheet."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

from records.fields import NumberField

_LARGEST = 1e6


def amount(
    label: Any, least: float = 0, most: float = _LARGEST, **options: Any
) -> forms.FloatField:
    return NumberField(label=label, min_value=least, max_value=most, **options)


def cleaned(fields: dict[str, forms.Field], inputs: dict[str, Any]) -> dict[str, Any]:
    """Inputs as their fields accept them, so that a service keeps the same bounds as its form."""
    form = type("Inputs", (forms.Form,), dict(fields))(inputs)
    problems: dict[str, Any] = {
        name: _("There is no such field.") for name in inputs.keys() - fields.keys()
    }
    # A form's tick box would take "no" for yes, and its number field true for 1.
    for name in inputs.keys() & fields.keys():
        is_tick = isinstance(fields[name], forms.BooleanField)
        if inputs[name] is not None and isinstance(inputs[name], bool) != is_tick:
            problems[name] = _("An input is of the wrong kind.")
    try:
        problems |= form.errors.as_data()
    except (
        TypeError,
        ValueError,
        OverflowError,
        AttributeError,
    ):  # JSON can hold what no page sends
        raise ValidationError(_("An input is of the wrong kind.")) from None
    if problems:
        raise ValidationError(problems)
    return dict(form.cleaned_data)


def _as_text(field: Any, value: Any) -> Any:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if not isinstance(field, forms.ChoiceField):
        return field.prepare_value(value)
    choices: Any = field.choices
    labels = {str(key): label for key, label in choices}
    return "\n".join(
        str(labels.get(key, key)) for key in (value if isinstance(value, list) else [value])
    )


def described(fields: dict[str, forms.Field], inputs: dict[str, Any]) -> list[tuple[Any, Any]]:
    values = {name: _as_text(field, inputs.get(name)) for name, field in fields.items()}
    return [
        (fields[name].label, f"{value:.10g}" if isinstance(value, float) else value)
        for name, value in values.items()
        if value is not None
    ]


class NumbersField(forms.CharField):
    """Numbers separated by spaces."""

    def __init__(self, label: Any, least: float = 0, count: int = 0, **options: Any) -> None:
        options.setdefault("help_text", _("Separated by spaces."))
        super().__init__(label=label, max_length=20_000, **options)
        self.number, self.count = amount(label, least), count

    def prepare_value(self, value: Any) -> Any:
        return " ".join(f"{n:.15g}" for n in value) if isinstance(value, list) else value

    def clean(self, value: Any) -> Any:
        text = super().clean(self.prepare_value(value))
        return self.numbers(text) if text else None

    def numbers(self, text: str) -> list[float]:
        found = []
        for word in filter(None, re.split(r"[\s;]+|,(?=\s|$)", text)):
            try:
                # A comma between digits may be a decimal mark or a separator, so it is refused.
                found.append(self.number.clean(word))
            except ValidationError as invalid:
                raise ValidationError(f"“{word[:20]}”: {invalid.messages[0]}") from None
        if not found:
            raise ValidationError(self.error_messages["required"], code="required")
        if self.count and len(found) != self.count:
            raise ValidationError(_("Give %(count)s numbers.") % {"count": self.count})
        return found


class NumberRowsField(NumbersField):
    """A line for each row. With `width`, every line has that many numbers."""

    widget = forms.Textarea({"rows": 6})

    def __init__(self, label: Any, least: float = 0, width: int = 0, **options: Any) -> None:
        super().__init__(label, least, **options)
        self.width = width

    def prepare_value(self, value: Any) -> Any:
        line = super().prepare_value
        return "\n".join(map(line, value)) if isinstance(value, list) else value

    def numbers(self, text: str) -> Any:
        line = super().numbers
        rows = [line(row) for row in text.splitlines() if row.strip()]
        for number, row in enumerate(rows, 1):
            if self.width and len(row) != self.width:
                message = _("Line %(line)s must have %(count)s numbers.")
                raise ValidationError(message % {"line": number, "count": self.width})
        return rows
