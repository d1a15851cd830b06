"""One use of a bench: what was asked, what the instruments were, and how it ended."""

from typing import Any, ClassVar, Self

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext, gettext_noop
from django.utils.translation import gettext_lazy as _

from calibration.models import Bench, LiquidBatch, LiquidCheck, ReferenceCheck, Registration
from calibration.models import Kind as EquipmentKind
from calibration.models.equipment import equipment_of
from dosimetry.findings import Finding, blocking
from instruments.rig import ROLES
from instruments.roles import SIMULATED
from instruments.scanner import Reading, from_csv
from measurements.models.projects import Condition, Project
from measurements.models.runs import Run
from measurements.models.system_checks import SystemCheck
from measurements.models.validations import Validation
from records.fields import FindingsField
from records.models import Job, Record, StoredFile, WrittenOnce
from records.models.base import RecordQuerySet, person

_FILLED_IN: dict[str, Any] = {"null": True, "blank": True, "editable": False}


def _gave(model: type[models.Model], label: Any) -> Any:
    return models.OneToOneField(
        model, models.PROTECT, verbose_name=label, related_name="acquisition", **_FILLED_IN
    )


class AcquisitionQuerySet(RecordQuerySet):
    def without_a_run(self, project: Project) -> Self:
        return (
            self.filter(condition__project=project, run=None).select_related("job").order_by("pk")
        )


class Acquisition(Record):
    """Its job's subject is the bench, so the database lets only one hold a bench at a time."""

    class Kind(models.TextChoices):
        HANDSET = "handset", _("Handset measurement")
        SYSTEM_CHECK = "system_check", _("System check")
        VALIDATION = "validation", _("System validation")
        LIQUID = "liquid", _("Liquid sweep")
        CONNECTION = "connection", _("Connection test")

    class State(models.TextChoices):
        WAITING = "waiting", _("Waiting")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        ABORTED = "aborted", _("Aborted")
        FAILED = "failed", _("Stopped by an error")
        INTERRUPTED = "interrupted", _("Interrupted")

    kind = models.CharField(_("kind"), max_length=20, choices=Kind, editable=False)
    bench = models.ForeignKey(
        Bench, models.PROTECT, verbose_name=_("bench"), related_name="acquisitions"
    )
    job = models.OneToOneField(Job, models.PROTECT, related_name="+", editable=False)
    condition = models.ForeignKey(
        Condition,
        models.PROTECT,
        verbose_name=_("test condition"),
        related_name="acquisitions",
        **_FILLED_IN,
    )
    batch = models.ForeignKey(
        LiquidBatch,
        models.PROTECT,
        verbose_name=_("liquid batch"),
        related_name="+",
        null=True,
        blank=True,
    )
    dipole = equipment_of(EquipmentKind.DIPOLE, _("dipole"), optional=True)
    inputs = models.JSONField(default=dict, blank=True, editable=False)
    made_by = person(_("started by"))
    made_at = models.DateTimeField(_("recorded at"), auto_now_add=True)

    registration = models.ForeignKey(
        Registration,
        models.PROTECT,
        verbose_name=_("phantom registration"),
        related_name="+",
        **_FILLED_IN,
    )
    # By role: the driver, the address, and the identity that the instrument gave.
    instruments = models.JSONField(default=dict, blank=True, editable=False)
    started_at = models.DateTimeField(_("started at"), **_FILLED_IN)
    ended_at = models.DateTimeField(_("ended at"), **_FILLED_IN)
    # From when a dipole was fed, so that what followed says something about the system.
    fed_at = models.DateTimeField(_("dipole fed at"), **_FILLED_IN)
    outcome = models.CharField(_("state"), max_length=12, choices=State, blank=True, editable=False)
    results = models.JSONField(default=dict, blank=True, editable=False)
    findings = FindingsField()
    run = _gave(Run, _("run"))
    system_check = _gave(SystemCheck, _("system check"))
    validation = _gave(Validation, _("system validation"))
    liquid_check = _gave(LiquidCheck, _("liquid check"))
    reference_check = _gave(ReferenceCheck, _("reference measurement"))

    objects: ClassVar[Any] = AcquisitionQuerySet.as_manager()

    class Meta:
        verbose_name = _("acquisition")
        verbose_name_plural = _("acquisitions")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return gettext("Acquisition %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("acquisition", args=[self.pk])

    def locked_fields(self) -> set[str]:
        return self._all_fields_but(*["run"] * self.awaits_temperatures) if self.outcome else set()

    @property
    def deletable(self) -> bool:
        return False

    @property
    def state(self) -> "Acquisition.State":
        if self.outcome:
            return self.State(self.outcome)
        if not self.job.is_open:
            return self.State.INTERRUPTED
        return self.State.RUNNING if self.job.attempts else self.State.WAITING

    @property
    def is_open(self) -> bool:
        return self.state in (self.State.WAITING, self.State.RUNNING)

    @property
    def awaits_temperatures(self) -> bool:
        return (self.kind, self.outcome, self.run_id) == (self.Kind.HANDSET, self.State.DONE, None)

    @property
    def is_pending(self) -> bool:
        return self.is_open or self.awaits_temperatures

    @property
    def all_findings(self) -> list[Finding]:
        if self.outcome or self.job.is_open:
            return self.findings
        text = gettext_noop("The bench could not be made safe. Check RF and the probe yourself.")
        return [blocking("bench.unknown", "", text), *self.job.findings]

    @property
    def identities(self) -> list[tuple[str, dict[str, str]]]:
        known = self.instruments
        return [(gettext(role.name), known[key]) for key, role in ROLES.items() if key in known]

    @property
    def simulated(self) -> bool:
        return any(SIMULATED in known["identity"] for known in self.instruments.values())

    @property
    def made_records(self) -> list[Record]:
        made = (
            self.run,
            self.system_check,
            self.validation,
            self.liquid_check,
            self.reference_check,
        )
        return [record for record in made if record]

    def files_as(self, role: str) -> list[StoredFile]:
        return [link.file for link in self.files.all() if link.role == role]

    def readings(self) -> list[Reading]:
        if progress := Progress.objects.filter(acquisition=self).first():
            return from_csv(progress.readings)
        return [r for file in self.files_as("readings") for r in from_csv(file.read().decode())]


class AcquisitionFile(WrittenOnce):
    parent_field = "acquisition"

    acquisition = models.ForeignKey(
        Acquisition, models.PROTECT, verbose_name=_("acquisition"), related_name="files"
    )
    role = models.CharField(_("kind"), max_length=20)
    file = models.ForeignKey(StoredFile, models.PROTECT, verbose_name=_("file"), related_name="+")

    class Meta:
        verbose_name = _("file")
        verbose_name_plural = _("files")
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.file)


class Progress(models.Model):
    """Where the worker and the page meet. It changes too often for a history, and is not kept."""

    acquisition = models.OneToOneField(Acquisition, models.PROTECT, related_name="+")
    readings = models.TextField(blank=True)
    heard_at = models.DateTimeField(default=timezone.now)
    expected = models.PositiveIntegerField(default=0)
    prompt = models.CharField(max_length=20, blank=True)  # what the worker waits to be done
    confirmed = models.CharField(max_length=20, blank=True)  # and what was done last
    aborted_by = person(_("aborted by"), optional=True)

    def __str__(self) -> str:
        return str(self.acquisition)
