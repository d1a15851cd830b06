"""Form fields for a series of numbers, typed or pasted from a spreadsheet."""

import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _

_LARGEST = 1e6


def amount(
    label: Any, least: float = 0, most: float = _LARGEST, **options: Any
) -> forms.FloatField:
    return forms.FloatField(label=label, min_value=least, max_value=most, **options)


class NumbersField(forms.CharField):
    """Numbers separated by spaces."""

    def __init__(self, label: Any, least: float = 0, **options: Any) -> None:
        options.setdefault("help_text", _("Separated by spaces."))
        super().__init__(label=label, max_length=20_000, **options)
        self.number = amount(label, least)

    def prepare_value(self, value: Any) -> Any:
        return " ".join(f"{n:.10g}" for n in value) if isinstance(value, list) else value

    def clean(self, value: Any) -> Any:
        return self.numbers(super().clean(value))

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
