from typing import Any

from django.utils.translation import gettext
from rest_framework import serializers

from calibration import models
from calibration.dielectric_sources import TYPED
from calibration.services import equipment as register
from calibration.services import liquids
from calibration.services.examinations import record_examination
from dosimetry.liquid import Dielectric
from records.api.serializers import (
    Findings,
    FromFile,
    Key,
    RecordSerializer,
    rows_of,
    serializer_of,
    stored_file,
)
from records.api.views import Approvables, Creatable, Deletable, Withdrawables, step

EquipmentSerializer = serializer_of(models.Equipment)


def inputs_field() -> Any:
    return serializers.DictField(required=False, help_text="The fields of its page, by name.")


class Equipment(Deletable):
    queryset, serializer_class = models.Equipment.objects.all(), EquipmentSerializer

    @step(
        FromFile,
        201,
        EquipmentSerializer(many=True),
        detail=False,
        url_path="import",
        pagination_class=None,
    )
    def import_items(self, file: Any) -> Any:
        return EquipmentSerializer(register.import_equipment(self.actor, file), many=True).data


class StatusChanges(Creatable, Withdrawables):
    queryset = models.StatusChange.objects.all()
    serializer_class = serializer_of(models.StatusChange, writable=["equipment", "batch"])

    def save(self, record: Any, given: dict[str, Any]) -> Any:
        return register.change_status(self.actor, record)


class ExaminationSerializer(RecordSerializer):
    inputs = inputs_field()
    findings = Findings(source="outcome.findings")

    class Meta:
        model = models.Examination
        writable = ["equipment", "kind"]


class Examinations(Creatable, Withdrawables):
    queryset, serializer_class = models.Examination.objects.all(), ExaminationSerializer

    def save(self, record: Any, given: dict[str, Any]) -> Any:
        return record_examination(self.actor, record)


class Setups(Approvables):
    queryset, serializer_class = models.SystemSetup.objects.all(), serializer_of(models.SystemSetup)


class DigitalCertificate(FromFile):
    equipment = Key(queryset=models.Equipment.objects.all())
    months = serializers.IntegerField(min_value=1, max_value=120)
    other_name = serializers.BooleanField(default=False)


class Certificates(Approvables):
    queryset = models.Certificate.objects.prefetch_related("windows", "constants")
    serializer_class = serializer_of(models.Certificate, "windows", "constants")

    @step(DigitalCertificate, detail=False, url_path="import")
    def import_digital(self, **given: Any) -> Any:
        return register.import_digital_certificate(self.actor, **given)


class Batches(Approvables):
    queryset = models.LiquidBatch.objects.prefetch_related("ingredients")
    serializer_class = serializer_of(models.LiquidBatch, "ingredients")


class CheckIntervals(Approvables):
    queryset = models.CheckInterval.objects.all()
    serializer_class = serializer_of(models.CheckInterval)


class DielectricSerializer(RecordSerializer):
    inputs = inputs_field()
    sources = serializers.DictField(
        child=stored_file(many=True),
        required=False,
        write_only=True,
        help_text="Files by role, such as short, air, water and sample.",
    )
    files = serializer_of(models.SourceFile, fields=["role", "file"])(many=True, read_only=True)
    findings = Findings()


class LiquidCheckSerializer(DielectricSerializer):
    readings = rows_of(models.LiquidReading, required=False, max_length=liquids.MOST_READINGS)

    class Meta:
        model = models.LiquidCheck
        writable = ["method"]


class LiquidChecks(Creatable, Withdrawables):
    """Typed `readings`, or another `method` with its `inputs` and `sources`."""

    queryset = models.LiquidCheck.objects.prefetch_related("readings", "files")
    serializer_class = LiquidCheckSerializer

    def save(self, record: Any, given: dict[str, Any]) -> Any:
        unused = ("inputs", "sources") if record.method == TYPED else ("readings",)
        if sent := [name for name in unused if given.get(name)]:
            raise serializers.ValidationError(
                {n: [gettext("This method does not use it.")] for n in sent}
            )
        if record.method != TYPED:
            return liquids.compute_liquid_check(self.actor, record, given.get("sources", {}))
        readings = [Dielectric(**row) for row in given.get("readings", ())]
        return liquids.record_liquid_check(self.actor, record, readings)


class ReferenceCheckSerializer(DielectricSerializer):
    class Meta:
        model = models.ReferenceCheck
        writable = ["method"]


class ReferenceChecks(Creatable, Withdrawables):
    queryset = models.ReferenceCheck.objects.prefetch_related("files")
    serializer_class = ReferenceCheckSerializer

    def save(self, record: Any, given: dict[str, Any]) -> Any:
        return liquids.record_reference_check(self.actor, record, given.get("sources", {}))


class Benches(Deletable):
    queryset, serializer_class = models.Bench.objects.all(), serializer_of(models.Bench)


class Instruments(Deletable):
    queryset, serializer_class = models.Instrument.objects.all(), serializer_of(models.Instrument)


class Registrations(Approvables):
    queryset = models.Registration.objects.prefetch_related("points")
    serializer_class = serializer_of(models.Registration, "points")


ROUTES = {
    "equipment": Equipment,
    "status-changes": StatusChanges,
    "examinations": Examinations,
    "setups": Setups,
    "certificates": Certificates,
    "batches": Batches,
    "check-intervals": CheckIntervals,
    "liquid-checks": LiquidChecks,
    "reference-checks": ReferenceChecks,
    "benches": Benches,
    "instruments": Instruments,
    "registrations": Registrations,
}
