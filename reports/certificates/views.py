from django import forms
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext_lazy as _

from calibration.models import Certificate, Equipment, Kind
from records.forms import attempt
from records.models import Role
from records.number_fields import amount
from records.pages import actor_of, open_to, posted
from reports.certificates.services import MOST_HALF_WINDOW_MHZ, draft_certificate
from reports.certificates.steps import latest_steps


class CertificateForm(forms.Form):
    number = forms.CharField(label=_("Certificate number"), max_length=100)
    language = forms.ChoiceField(label=_("Language"), choices=settings.LANGUAGES)
    tip_diameter_mm = amount(_("Tip diameter (mm)"), 0.1, 8)
    sensor_offset_mm = amount(_("Tip to sensor centre (mm)"), 0, 8)
    half_window_mhz = amount(
        _("Each conversion factor holds for (± MHz)"), 1, MOST_HALF_WINDOW_MHZ, initial=50
    )
    temperature_c = amount(
        _("Liquid temperature (°C)"),
        0,
        50,
        required=False,
        help_text=_("In calibration. If empty, it is taken from a log of temperature rise."),
    )


@open_to(Role.ENGINEER, Role.QUALITY_MANAGER)
def certify(request: HttpRequest, pk: int) -> HttpResponse:
    probe = get_object_or_404(Equipment, pk=pk, kind=Kind.PROBE)
    form = CertificateForm(initial={"language": request.LANGUAGE_CODE}, **posted(request))

    def draft() -> Certificate:
        given = dict(form.cleaned_data)
        certificate = Certificate(
            equipment=probe, number=given.pop("number"), language=given.pop("language")
        )
        return draft_certificate(actor_of(request), certificate, **given)

    if attempt(form, draft):
        messages.success(
            request, _("The certificate is drafted. A quality manager now approves it.")
        )
        return redirect(probe)
    context = {
        "form": form,
        "title": f"{probe}: {_('Draft an in-house certificate')}",
        "lead": _(
            "It takes the latest of each step of Annex B, and the approved budget of each method."
        ),
        "findings": [] if form.is_bound else latest_steps(probe).findings,
    }
    return render(request, "form.html", context)
