"""What the API of every app shares."""

from typing import Any

from rest_framework import views
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.response import Response

from dosimetry.findings import Refusal
from records.language import as_data


class AnyAccept(DefaultContentNegotiation):
    """Lets a script ask for `application/pdf` and still get its errors as JSON."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


def exception_handler(error: Exception, context: dict[str, Any]) -> Response | None:
    if isinstance(error, Refusal):
        return Response({"findings": as_data(error.findings)}, status=409)
    return views.exception_handler(error, context)
