from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from django import forms

from dosimetry.outcomes import Outcome
from records.tables import Column


@dataclass(frozen=True)
class Given:
    inputs: dict[str, Any]
    readings: dict[str, Any]  # the file's columns, as arrays
    earlier: dict[str, Outcome]  # of the examinations that this one needs


@dataclass(frozen=True)
class Procedure:
    title: Any
    clause: str
    equipment_kind: str
    compute: Callable[[Given], Outcome]
    fields: dict[str, forms.Field] = field(default_factory=dict)
    columns: tuple[Column, ...] = ()
    instructions: Any = ""
    needs: tuple[str, ...] = ()
    # Whether a failure is the equipment's, and takes it out of use, or only this measurement's.
    judges_equipment: bool = True
