from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from calibration.models import Equipment, Kind, LiquidBatch, MeasuringSystem
from measurements.models import SystemCheck
from records.forms import MomentInput, PageForm


class SystemCheckForm(PageForm):
    class Meta(PageForm.Meta):
        model = SystemCheck
        fields = [
            "system",
            "batch",
            "dipole",
            "frequency_mhz",
            "measured_at",
            "forward_power_mw",
            "sar_1g",
            "sar_10g",
        ]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.offer("system", MeasuringSystem.objects.all())
        self.offer("batch", LiquidBatch.objects.standing())
        self.offer("dipole", Equipment.objects.filter(kind=Kind.DIPOLE))


class ReadinessForm(forms.Form):
    system = forms.ModelChoiceField(
        MeasuringSystem.objects.all(),
        label=_("Measuring system"),
        to_field_name="code",
        empty_label=None,
    )
    mhz = forms.FloatField(label=_("Frequency (MHz)"))
    at = forms.DateTimeField(
        label=_("As of"), required=False, widget=MomentInput(), help_text=_("Empty is now.")
    )

    def clean_at(self) -> Any:
        if (at := self.cleaned_data["at"]) and not 1990 <= at.year <= 2200:
            raise forms.ValidationError(_("Give a time between the years 1990 and 2200."))
        return at
