from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render

from measurements.models import Round
from records.pages import for_laboratory, page_of


@for_laboratory
def round_list(request: HttpRequest) -> HttpResponse:
    page = page_of(request, Round.objects.prefetch_related("participants"))
    return render(request, "measurements/rounds.html", {"page": page})


@for_laboratory
def round_page(request: HttpRequest, pk: int) -> HttpResponse:
    return render(request, "measurements/round.html", {"round": get_object_or_404(Round, pk=pk)})
