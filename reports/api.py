from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from records import trail
from records.api import AnyAccept
from records.models import AuditEntry
from records.pages import actor_of
from reports.impact import in_doubt
from reports.models import Report
from reports.views.reports import issued_file


class ReportSerializer(serializers.ModelSerializer):
    complies = serializers.BooleanField(source="snapshot.complies", read_only=True, allow_null=True)
    simulated = serializers.BooleanField(source="snapshot.simulated", read_only=True)
    under_review = serializers.SerializerMethodField()

    class Meta:
        model = Report
        fields = [
            "id",
            "number",
            "revision",
            "replaces",
            "project",
            "language",
            "state",
            "issued_at",
            "complies",
            "simulated",
            "under_review",
        ]

    def get_under_review(self, report: Report) -> bool:
        return report.pk in in_doubt([report])


class ReportViewSet(viewsets.ReadOnlyModelViewSet):
    """The laboratory sees every report; a client, those issued to it."""

    queryset = Report.objects.none()
    serializer_class = ReportSerializer
    lookup_value_regex = "[0-9]{1,18}"
    content_negotiation_class = AnyAccept

    def get_queryset(self) -> QuerySet:
        return Report.objects.visible_to(actor_of(self.request))

    def retrieve(self, request: Request, *args: Any, **kwargs: Any) -> Response:
        trail.note_access(self.get_object(), AuditEntry.Act.VIEWED, request.user)
        return super().retrieve(request, *args, **kwargs)

    @extend_schema(responses={(200, "application/pdf"): OpenApiTypes.BINARY})
    @action(detail=True)
    def pdf(self, request: Request, pk: Any) -> FileResponse:
        return issued_file(actor_of(request), pk, "pdf")

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def xlsx(self, request: Request, pk: Any) -> FileResponse:
        return issued_file(actor_of(request), pk, "xlsx")
