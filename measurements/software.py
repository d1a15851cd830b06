"""The version of SARLab's own evaluation, a change of which makes validation due (5.1)."""

from datetime import datetime

from django.db import transaction

from dosimetry.zoom import METHODS
from measurements.models import EvaluationVersion
from records import trail
from records.archive import Archive


def current_version() -> str:
    return ", ".join(f"{name} {method.version}" for name, method in sorted(METHODS.items()))


def note_evaluation_version() -> None:
    """At every start. Runs from before an upgrade keep their verdict."""

    def is_noted() -> bool:
        return str(EvaluationVersion.objects.last()) == current_version()

    if not is_noted():
        with transaction.atomic():
            trail.take_turn()
            if not is_noted():
                EvaluationVersion(name=current_version()).save_as(None)


def version_at(archive: Archive, moment: datetime) -> str:
    """What is entered from before the installation counts as of its first version."""
    known = archive.every(EvaluationVersion)
    begun = [version for version in known if version.since <= moment] or known[:1]
    return begun[-1].name if begun else ""
