from django.apps import apps
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _

from records.forms import ClientForm, attempt
from records.history import changes_of
from records.models import Client, Record, Role, StoredFile, User
from records.pages import actor_of, download, for_laboratory, note_viewing, page_of, posted
from records.pictures import as_jpeg
from records.services.people import save_client


@for_laboratory
def client_list(request: HttpRequest) -> HttpResponse:
    return render(request, "records/clients.html", {"page": page_of(request, Client.objects.all())})


@for_laboratory
def client_edit(request: HttpRequest, pk: int | None = None) -> HttpResponse:
    client = get_object_or_404(Client, pk=pk) if pk else None
    title = str(client) if client else _("New client")
    form = ClientForm(instance=client, **posted(request))
    if attempt(form, lambda: save_client(actor_of(request), form.instance)):
        return redirect("clients")
    return render(request, "form.html", {"form": form, "title": title})


@for_laboratory
def file(request: HttpRequest, pk: int) -> FileResponse:
    return download(actor_of(request), get_object_or_404(StoredFile, pk=pk))


@for_laboratory
def picture(request: HttpRequest, pk: int) -> HttpResponse:
    note_viewing(request, found := get_object_or_404(StoredFile, pk=pk))
    return HttpResponse(as_jpeg(found), content_type="image/jpeg")


@for_laboratory
def history(request: HttpRequest, label: str, pk: int) -> HttpResponse:
    model = next((m for m in apps.get_models() if m._meta.label_lower == label), None)
    if model is None or not issubclass(model, Record):
        raise Http404
    if model is User:
        actor_of(request).require(Role.ADMINISTRATOR)
    record = get_object_or_404(model, pk=pk)
    note_viewing(request, record)
    context = {"record": record, "changes": changes_of(record)}
    return render(request, "records/history.html", context)
