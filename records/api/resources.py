"""People, settings, files, jobs and the audit trail."""

from typing import Any

from django.conf import settings
from django.contrib.auth.password_validation import validate_password
from django.db import transaction
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.generics import GenericAPIView
from rest_framework.parsers import MultiPartParser
from rest_framework.request import Request
from rest_framework.response import Response

from records import trail
from records.api.serializers import Input, RecordSerializer, filled, serializer_of
from records.api.views import Changeable, Explained, Records, View, step
from records.models import (
    AuditEntry,
    Client,
    Job,
    Laboratory,
    Role,
    StoredFile,
    User,
    ValidityPeriods,
)
from records.pages import download, site_url
from records.services import invitations, jobs
from records.services.approval import required_reason, save_register_entry
from records.services.files import refuse_if_too_large, store_file
from records.services.people import save_account, save_client
from records.tasks import VERIFY

BYTES = {(200, "application/octet-stream"): OpenApiTypes.BINARY}


class AccountSerializer(RecordSerializer):
    password = serializers.CharField(write_only=True, required=False, trim_whitespace=False)

    class Meta:
        model = User
        exclude = ["last_login"]


class Accounts(Changeable):
    queryset, serializer_class = User.objects.all(), AccountSerializer
    roles = (Role.ADMINISTRATOR,)

    def save(self, record: User, given: dict[str, Any]) -> User:
        if "password" in given:
            validate_password(given["password"], record)
        if "password" in given or not record.pk:
            record.set_password(given.get("password"))
        return save_account(self.actor, record)


class Me(View, GenericAPIView):
    serializer_class, roles = AccountSerializer, tuple(Role)
    filter_backends = ()

    def get(self, request: Request) -> Response:
        return Response(self.get_serializer(self.actor).data)


class Invitee(Input):
    full_name = serializers.CharField(max_length=150)
    email = serializers.EmailField(max_length=150)
    language = serializers.ChoiceField(settings.LANGUAGES, default="en")


class Invitation(serializers.Serializer):
    account = serializers.IntegerField()
    link = serializers.CharField(allow_null=True, help_text="Null if it was sent by e-mail.")


class Clients(Changeable):
    queryset, serializer_class = Client.objects.all(), serializer_of(Client)

    def save(self, record: Client, given: dict[str, Any]) -> Client:
        return save_client(self.actor, record)

    @step(Invitee, 201, Invitation)
    def invite(self, client: Client, **given: Any) -> dict[str, Any]:
        sent = invitations.invite(self.actor, client, site_url=site_url(self.request), **given)
        return {"account": sent.account.pk, "link": None if sent.mailed else sent.link}


class _Settings(View, GenericAPIView):
    serializer_class: Any
    filter_backends = ()

    def get(self, request: Request) -> Response:
        return Response(self.get_serializer(self.serializer_class.Meta.model.current()).data)

    @transaction.atomic
    def patch(self, request: Request) -> Response:
        trail.take_turn()
        given = self.given(self.serializer_class, partial=True)
        trail.occasion().reason = required_reason(given.get("change_reason", ""))
        save_register_entry(self.actor, filled(self.serializer_class.Meta.model.current(), given))
        return self.get(request)


class LaboratorySerializer(Explained, RecordSerializer):
    class Meta:
        model = Laboratory


class ValidityPeriodsSerializer(Explained, RecordSerializer):
    class Meta:
        model = ValidityPeriods


class LaboratorySettings(_Settings):
    serializer_class = LaboratorySerializer


class Periods(_Settings):
    serializer_class = ValidityPeriodsSerializer


class Upload(Input):
    file = serializers.FileField()


class Files(Records):
    """Upload a file here, and name it elsewhere by its id. The same file again gets the same id."""

    queryset, serializer_class = StoredFile.objects.all(), serializer_of(StoredFile)
    parser_classes = [MultiPartParser]

    @extend_schema(request=Upload)
    def create(self, request: Request) -> Response:
        file = self.given(Upload)["file"]
        refuse_if_too_large(file.name, file.size)
        return self.answer(store_file(self.actor, file.name, file.read()), 201)

    @extend_schema(responses=BYTES)
    @action(detail=True)
    def content(self, request: Request, pk: str) -> FileResponse:
        return download(self.actor, self.get_object())


class JobSerializer(RecordSerializer):
    class Meta:
        model = Job
        exclude = ["claim", "arguments"]


class Jobs(Records):
    queryset, serializer_class = Job.objects.all(), JobSerializer


class AuditEntrySerializer(RecordSerializer):
    changes = serializers.DictField(
        source="changed", help_text="Each field's value before and after."
    )

    class Meta:
        model = AuditEntry


class Audit(Records):
    queryset, serializer_class = AuditEntry.objects.all(), AuditEntrySerializer
    roles = (Role.QUALITY_MANAGER, Role.ADMINISTRATOR)

    @step(status=202, responses=JobSerializer, detail=False)
    @transaction.atomic
    def verify(self) -> Any:
        return JobSerializer(jobs.request(self.actor, VERIFY, 0)).data


ROUTES = {"accounts": Accounts, "clients": Clients, "files": Files, "jobs": Jobs, "audit": Audit}
