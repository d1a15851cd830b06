from typing import Any

from django import forms

from calibration.models import LiquidBatch, LiquidCheck, LiquidReading
from records.forms import PageForm


class LiquidCheckForm(PageForm):
    class Meta(PageForm.Meta):
        model = LiquidCheck
        fields = ["batch", "measured_at", "temperature_c", "analyser"]

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.offer("batch", LiquidBatch.objects.standing())


class ReadingForm(PageForm):
    class Meta(PageForm.Meta):
        model = LiquidReading
        fields = ["frequency_mhz", "permittivity", "conductivity_s_m"]


ReadingFormSet = forms.formset_factory(ReadingForm, extra=3)
