from datetime import date, datetime, time, timedelta
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.forms.utils import from_current_timezone
from django.utils.translation import gettext_lazy as _

from calibration.models import LiquidBatch, MeasuringSystem
from measurements.models import MeasurementDay
from measurements.models.days import OBSERVED
from records.forms import DayInput, plausible_year


def _clock(label: Any) -> forms.TimeField:
    return forms.TimeField(label=label, widget=forms.TimeInput({"type": "time"}, format="%H:%M"))


class DayForm(forms.Form):
    date = forms.DateField(label=_("Date"), widget=DayInput(), validators=[plausible_year])
    start = _clock(_("From"))
    end = _clock(_("Until"))
    system = forms.ModelChoiceField(MeasuringSystem.objects.all(), label=_("System"))
    batch = forms.ModelChoiceField(LiquidBatch.objects.standing(), label=_("Liquid"))

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(**kwargs)
        self.fields.update(forms.fields_for_model(MeasurementDay, OBSERVED))
        for field in self.fields.values():
            field.required = False

    def has_changed(self) -> bool:
        """A row counts when it has a date, whoever put that there."""
        return bool(self["date"].data)


def _moment(day: date, clock: time) -> datetime:
    return from_current_timezone(datetime.combine(day, clock))


class BaseDayFormSet(forms.BaseFormSet):
    def clean(self) -> None:
        self.days: list[MeasurementDay] = []
        if any(self.errors):
            return
        above: dict[str, Any] = {}
        for form in self:
            typed = {name for name in form.fields if form[name].data}
            if "date" not in typed:
                if typed - set(form.initial):
                    raise ValidationError(_("Give each row its date."))
                continue
            above = above | {n: v for n, v in form.cleaned_data.items() if v is not None}
            if missing := [str(field.label) for n, field in form.fields.items() if n not in above]:
                text = _("The first row needs all its values: %(names)s.")
                raise ValidationError(text % {"names": ", ".join(missing)})
            self.days.append(_day(**above))
        if not self.days:
            raise ValidationError(_("Give each row its date."))


def _day(date: date, start: time, end: time, **values: Any) -> MeasurementDay:
    last = date + timedelta(days=end <= start)
    return MeasurementDay(started_at=_moment(date, start), ended_at=_moment(last, end), **values)


DayFormSet: Any = forms.formset_factory(DayForm, BaseDayFormSet, extra=0, min_num=1, max_num=200)
