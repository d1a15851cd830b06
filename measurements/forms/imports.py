from datetime import date, time
from typing import Any

from django import forms
from django.db import models
from django.utils.translation import gettext_lazy as _

from measurements.importing.proposals import Importer
from records.forms import StoredFileField
from records.models import User


def _plain(value: Any) -> Any:
    if isinstance(value, models.Model):
        return value.pk
    return value.isoformat() if isinstance(value, date | time) else value


class OptionsForm(forms.Form):
    def __init__(self, importer: Importer, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields.update(options := importer.fields())
        self.option_names = list(options)

    @property
    def options(self) -> dict[str, Any]:
        return {name: _plain(self.cleaned_data[name]) for name in self.option_names}


class UploadForm(OptionsForm):
    def __init__(self, actor: User, importer: Importer, **kwargs: Any) -> None:
        super().__init__(importer, **kwargs)
        self.fields["files"] = StoredFileField(actor, multiple=True, label=_("Files"))
        self.order_fields(["files"])


class ChoicesForm(forms.Form):
    """A drop-down for each thing that the preview asks about."""

    def __init__(self, choices: list[dict[str, Any]], **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.asked = {f"choice_{number}": choice for number, choice in enumerate(choices)}
        for name, choice in self.asked.items():
            self.fields[name] = forms.ChoiceField(
                label=choice["label"],
                choices=[("", "–"), *choice["options"]],
                initial=choice["answer"],
                required=False,
            )

    def rows(self) -> list[tuple[forms.BoundField, dict[str, Any]]]:
        return [(self[name], choice) for name, choice in self.asked.items()]

    @property
    def answers(self) -> dict[str, dict[str, str]]:
        found: dict[str, dict[str, str]] = {}
        for name in self.changed_data:
            choice = self.asked[name]
            found.setdefault(choice["kind"], {})[choice["key"]] = self.cleaned_data[name]
        return found
