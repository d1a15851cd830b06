"""One box for serial numbers, IMEIs, and the numbers of reports and certificates."""

import re
from typing import Any, NamedTuple

from django.db.models import Q
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from calibration.models import Certificate, Equipment
from measurements.models import Device
from records._spellings import in_any_spelling
from records.pages import for_laboratory
from reports.models import Report

MOST_OF_A_KIND = 25


class Hit(NamedTuple):
    record: Any
    about: str

    @property
    def kind(self) -> str:
        return str(self.record._meta.verbose_name)

    @property
    def address(self) -> str:
        return str(getattr(self.record, "equipment", self.record).get_absolute_url())


def _holding(field: str, text: str) -> Q:
    return in_any_spelling(f"{field}__icontains", text)


def _with_serial(text: str) -> Q:
    """A spreadsheet may have dropped its zeros before it was registered."""
    return _holding("serial_number", text) | Q(serial_number__iexact=text.lstrip("0") or text)


def search(text: str) -> list[Hit]:
    """Any part of the number, in either case. Newest first within each kind."""
    if not (text := text.replace("\0", "").strip()[:100]):
        return []
    naming_a_device = _with_serial(text) | _holding("model", text)
    if (digits := re.sub(r"[\s/-]", "", text)).isdecimal():
        naming_a_device |= Q(imei__contains=digits)
    number, revision = re.fullmatch(r"(?is)(.+?)(?:-R(\d{1,4}))?", text).groups()  # type: ignore[union-attr]
    reports = Report.objects.filter(
        _holding("number", number), **{"revision": revision} if revision else {}
    )

    def newest(records: Any) -> Any:
        return records.order_by("-pk")[:MOST_OF_A_KIND]

    devices = Device.objects.filter(naming_a_device).select_related("client")
    certificates = Certificate.objects.filter(_holding("number", text)).select_related("equipment")
    return [
        *(
            Hit(report, f"{report.project.device} · {report.get_state_display()}")
            for report in newest(reports.select_related("project__device").defer("snapshot"))
        ),
        *(Hit(d, " · ".join(filter(None, [str(d.client), d.imei]))) for d in newest(devices)),
        *(
            Hit(item, item.get_kind_display())
            for item in newest(Equipment.objects.filter(_with_serial(text)))
        ),
        *(
            Hit(certificate, certificate.get_state_display())
            for certificate in newest(certificates)
        ),
    ]


@for_laboratory
def search_page(request: HttpRequest) -> HttpResponse:
    hits = search(request.GET.get("q", ""))
    if len(hits) == 1:
        return redirect(hits[0].address)
    return render(request, "search.html", {"hits": hits, "most": MOST_OF_A_KIND})
