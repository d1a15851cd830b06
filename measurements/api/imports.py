from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request
from rest_framework.response import Response

from measurements import models
from measurements.importing import previews
from measurements.importing.kinds import IMPORTERS
from measurements.importing.proposals import Fate
from measurements.services import imports
from records.api.serializers import Findings, Input, RecordSerializer, stored_file
from records.api.views import Creatable, latest_job, step


def _options() -> serializers.DictField:
    return serializers.DictField(required=False, help_text="What the files may lack, by kind.")


class ImportSerializer(RecordSerializer):
    kind = serializers.ChoiceField(list(IMPORTERS))
    files = stored_file(many=True)
    options = _options()
    job = serializers.IntegerField(read_only=True, allow_null=True)

    class Meta:
        model = models.Import
        read_only_fields = ["answers"]


class Revision(Input):
    options = _options()
    answers = serializers.DictField(
        child=serializers.DictField(child=serializers.CharField(allow_blank=True)),
        required=False,
        help_text="To the preview's `choices`: by `kind`, then by `key`.",
    )


class Confirmation(Input):
    digest = serializers.CharField(max_length=64, help_text="Of the preview that was read.")
    leave_out = serializers.BooleanField(default=False, help_text="Give up the refused lines.")


class _WithFindings(serializers.Serializer):
    findings = Findings()

    def to_representation(self, instance: Mapping[str, Any]) -> Any:
        return super().to_representation(
            {**instance, "findings": previews.findings_of(dict(instance))}
        )


class PreviewLine(_WithFindings):
    place = serializers.CharField()
    cells = serializers.ListField(child=serializers.CharField())
    fate = serializers.ChoiceField(Fate.choices)
    verdict = serializers.CharField(source="status", allow_null=True)
    record = serializers.IntegerField(allow_null=True, help_text="Its id, once it is recorded.")

    def to_representation(self, instance: Mapping[str, Any]) -> Any:
        return super().to_representation({**instance, "status": (instance["verdict"] or [None])[0]})


class PreviewChoice(serializers.Serializer):
    kind = serializers.CharField()
    key = serializers.CharField()
    hint = serializers.CharField()
    options = serializers.ListField(help_text="Pairs of an answer and its name.")
    answer = serializers.CharField()
    is_required = serializers.BooleanField()


class ImportPreview(_WithFindings):
    digest = serializers.CharField()
    headings = serializers.ListField(child=serializers.CharField())
    lines = PreviewLine(many=True)
    choices = PreviewChoice(many=True)
    columns = serializers.ListField(help_text="For each table, its name and how it was read.")
    additions = serializers.ListField(help_text="What is added to the device, under headings.")
    missing_days = serializers.ListField(help_text="Dates that lack a test day, with a frequency.")


class Imports(Creatable):
    """Creating one asks for its preview. Follow `job`, read `preview`, and then `confirm`."""

    queryset = models.Import.objects.prefetch_related("sources__file").annotate(
        job=latest_job(imports.IMPORT)
    )
    serializer_class = ImportSerializer

    def save(self, record: Any, given: dict[str, Any]) -> Any:
        return imports.start_import(self.actor, **given)

    @extend_schema(responses=ImportPreview)
    @action(detail=True)
    def preview(self, request: Request, pk: str) -> Response:
        """Once it is saved, this shows what was."""
        if not (kept := models.Preview.objects.filter(of=self.get_object()).first()):
            raise NotFound(gettext("There is no preview. The import's job says why."))
        return Response(ImportPreview(kept.content).data)

    @step(Revision, 202)
    def preview_again(self, record: Any, **given: Any) -> Any:
        return imports.preview_again(self.actor, record, **given)

    @step(Confirmation, 202)
    def confirm(self, record: Any, **given: Any) -> Any:
        return imports.confirm_import(self.actor, record, **given)

    @step(status=204, responses=Input)
    def discard(self, record: Any) -> None:
        """Only one of which nothing was saved."""
        imports.discard_import(self.actor, record)
