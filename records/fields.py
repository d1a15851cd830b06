"""Model fields that every app shares."""

import math
from typing import Any

from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from dosimetry.findings import Finding


def finite(value: float) -> None:
    if not math.isfinite(value):
        raise ValidationError(_("Enter a finite number."), code="not_finite")


class Quantity(models.FloatField):
    """A float that is never NaN or infinite, which Django's range validators let through."""

    default_validators = [finite]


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
