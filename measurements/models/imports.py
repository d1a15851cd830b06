"""A user's files on their way in, and the answers that explained them."""

from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from measurements.models.devices import Device
from measurements.models.projects import Project
from records.fields import FindingsField
from records.models import Record, StoredFile, WrittenOnce
from records.models.base import person


class Import(Record):
    kind = models.CharField(_("kind"), max_length=30)
    project = models.ForeignKey(
        Project,
        models.PROTECT,
        verbose_name=_("project"),
        related_name="imports",
        null=True,
        blank=True,
    )
    options = models.JSONField(_("options"), default=dict, blank=True)
    answers = models.JSONField(_("answers"), default=dict, blank=True)
    # Results of the files that did not enter the project, by exposure and band.
    left_out = models.JSONField(_("left out"), default=list, blank=True, editable=False)
    remarks = FindingsField()  # about the files as a whole, such as a sheet that was not read
    made_by = person(_("recorded by"))
    made_at = models.DateTimeField(_("recorded at"), auto_now_add=True)
    saving_since = models.DateTimeField(_("saving since"), null=True, blank=True, editable=False)
    saved_at = models.DateTimeField(_("saved at"), null=True, blank=True, editable=False)

    class Meta:
        verbose_name = _("import")
        verbose_name_plural = _("imports")
        ordering = ["-pk"]

    def __str__(self) -> str:
        return gettext("Import %(number)s") % {"number": self.pk}

    def get_absolute_url(self) -> str:
        return reverse("import", args=[self.pk])

    def locked_fields(self) -> set[str]:
        if self.saved_at:
            return self._all_fields_but()
        return {"kind", "project"} if self.saving_since else set()

    @property
    def files(self) -> list[StoredFile]:
        return [source.file for source in self.sources.all()]


class ImportedFile(WrittenOnce):
    parent_field = "of"

    of = models.ForeignKey(Import, models.PROTECT, verbose_name=_("import"), related_name="sources")
    file = models.ForeignKey(StoredFile, models.PROTECT, verbose_name=_("file"), related_name="+")

    class Meta:
        verbose_name = _("file")
        verbose_name_plural = _("files")
        ordering = ["pk"]

    def __str__(self) -> str:
        return str(self.file)

    @property
    def deletable(self) -> bool:
        return self.of.deletable


class Preview(models.Model):
    """Passing work, like a job: it is made again whenever it is asked for."""

    of = models.OneToOneField(Import, models.CASCADE, related_name="preview")
    content: Any = models.JSONField()

    def __str__(self) -> str:
        return str(self.of)


class KnownName(Record):
    """What a header or a name in the laboratory's files stands for."""

    kind = models.CharField(_("kind"), max_length=20)
    key = models.CharField(_("name"), max_length=300)
    answer = models.CharField(_("meaning"), max_length=200)
    # Of a mode or an antenna, which mean nothing beyond their device.
    device = models.ForeignKey(
        Device,
        models.PROTECT,
        verbose_name=_("device"),
        related_name="known_names",
        null=True,
        blank=True,
    )

    parent_field = "device"

    class Meta:
        verbose_name = _("remembered name")
        verbose_name_plural = _("remembered names")
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(name="name_known_once", fields=["kind", "key", "device"]),
            models.UniqueConstraint(
                name="name_known_once_to_the_laboratory",
                fields=["kind", "key"],
                condition=models.Q(device=None),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.key} → {self.answer}"
