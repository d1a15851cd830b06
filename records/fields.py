"""Model fields that every app shares."""

import math
import re
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from dosimetry.findings import Finding

# Far beyond any reading, and still safe to square and to divide by.
_SMALLEST, _LARGEST = 1e-30, 1e15


def finite(value: float) -> None:
    if not math.isfinite(value):
        raise ValidationError(_("Enter a finite number."), code="not_finite")
    if value and not _SMALLEST <= abs(value) <= _LARGEST:
        text = _("This number is too small or too large to be meant. Check its exponent.")
        raise ValidationError(text, code="out_of_scale")


def plainly_written(value: object) -> None:
    """Python would read 0_85 as 85, and the comma of 1,880 may mean two things."""
    if isinstance(value, str) and re.search(r"_\d|,\d", value):
        text = _("Write the number with a decimal point and no separators, such as 1880.5.")
        raise ValidationError(text, code="invalid")


class NumberField(forms.FloatField):
    def to_python(self, value: Any) -> Any:
        plainly_written(value)
        return super().to_python(value)

    def validate(self, value: Any) -> None:
        super().validate(value)
        if value is not None:
            finite(value)


class Quantity(models.FloatField):
    """A float that is never NaN or infinite, which Django's range validators let through."""

    default_validators = [finite]

    def formfield(self, *args: Any, **kwargs: Any) -> Any:
        return super().formfield(*args, **{"form_class": NumberField, **kwargs})


def ranging(low: float, high: float) -> list[Any]:
    """What an instrument could plausibly show. The procedure's bounds are findings instead."""
    return [MinValueValidator(low), MaxValueValidator(high)]


class FindingsField(models.JSONField):
    """A list of findings, kept as they were given."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **{"default": list, "blank": True, "editable": False, **kwargs})

    def from_db_value(self, value: Any, expression: Any, connection: Any) -> list[Finding]:
        stored = super().from_db_value(value, expression, connection)
        return [Finding.from_json(entry) for entry in stored or []]

    def get_prep_value(self, value: Any) -> Any:
        if isinstance(value, list):
            value = [entry.to_json() if isinstance(entry, Finding) else entry for entry in value]
        return super().get_prep_value(value)

    def validate(self, value: Any, model_instance: Any) -> None:
        super().validate(self.get_prep_value(value), model_instance)

    def value_to_string(self, obj: models.Model) -> Any:
        return self.get_prep_value(self.value_from_object(obj))
