from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from measurements.forms.powers import PowerFormSet, StatesForm, TransmittersForm
from measurements.models import Device
from measurements.services.powers import save_power_table, save_transmitters
from records.forms import attempt
from records.pages import actor_of, for_engineers, posted


@for_engineers
def transmitters_edit(request: HttpRequest, pk: int) -> HttpResponse:
    device = get_object_or_404(Device, pk=pk)
    form = TransmittersForm(device, **posted(request))
    if attempt(form, lambda: save_transmitters(actor_of(request), device, form.pairs)):
        return redirect(device)
    context = {"form": form, "device": device, "title": f"{device}: {_('Transmitters')}"}
    return render(request, "measurements/transmitters_form.html", context)


@for_engineers
def powers_edit(request: HttpRequest, pk: int) -> HttpResponse:
    actor, device = actor_of(request), get_object_or_404(Device, pk=pk)
    form, rows = StatesForm(device, **posted(request)), PowerFormSet(device, **posted(request))
    if rows.is_valid() and attempt(
        form, lambda: save_power_table(actor, device, rows.entries(), form.exposures)
    ):
        return redirect(device)
    context = {"form": form, "rows": rows, "device": device}
    context["title"] = f"{device}: {_('Power table')}"
    return render(request, "measurements/powers_form.html", context)
