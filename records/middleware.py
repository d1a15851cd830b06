from collections.abc import Callable
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from dosimetry.findings import Refusal
from records.models import Laboratory


class LaboratoryMiddleware:
    """Reads and shows times in the laboratory's zone, and gives any refusal a page."""

    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: Any) -> HttpResponse:
        request.laboratory = Laboratory.current()
        with timezone.override(request.laboratory.zone):
            return self.get_response(request)

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, Refusal):
            return render(request, "refused.html", {"findings": error.findings}, status=409)
        return None
