"""The worker's side of the live page: readings out; Abort and Continue in."""

import time

from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from dosimetry.findings import Finding, Refusal, blocking, refusal, warning
from instruments.scanner import Reading, Watcher, as_csv
from measurements.models import Acquisition, Progress
from records.services import jobs

SYNC_S = 0.25
PATIENCE_S = 30 * 60

PROMPTS = {
    "home": _(
        "The positioner does not know its position, and will find it by homing. Make sure that "
        "the probe is free to rise, and keep clear."
    ),
    "meter": _("RF is off. Connect PM1, with its attenuator, to the end of the cable (D.2.4)."),
    "dipole": _(
        "RF is off. Connect the dipole to the cable in place of PM1. Set it on its spacer under "
        "the flat phantom's centre, with its arms along the long axis (D.2.3)."
    ),
    "turn": _(
        "RF is off. Turn the probe about its axis to %(angle)s°, without moving it (D.3.5 f)."
    ),
    "short": _("Press the short against the contact probe."),
    "air": _("Hold the clean, dry contact probe in the air."),
    "water": _("Dip the contact probe in the water, with no bubble under it."),
    "empty": _("Connect the empty, dry line."),
    "reference": _("Clean and dry the probe or line, and put the reference liquid in place."),
    "liquid": _("Clean and dry the probe or line, and put the batch's stirred liquid in place."),
}


def prompt_text(prompt: str) -> str:
    """Empty for none. A prompt may end in its angle, as `turn-15` does."""
    name, _dash, angle = prompt.partition("-")
    return PROMPTS[name] % {"angle": angle} if name in PROMPTS else ""


class Aborted(Refusal):
    pass


class Interrupted(Refusal):
    pass


def interruption() -> Finding:
    text = gettext_noop("The worker stopped. Nothing restarts by itself: start again when ready.")
    return blocking("bench.interrupted", "", text)


class Console(Watcher):
    def __init__(self, acquisition: Acquisition) -> None:
        self._job = acquisition.job
        self._progress = Progress.objects.filter(acquisition=acquisition)
        self._text, self.last_heard = self._progress.values_list("readings", "heard_at").get()
        self._unsent, self._count = list[Reading](), 0
        self._expected, self._synced_at = 0, -SYNC_S

    @property
    def log(self) -> str:
        """Every reading so far, as CSV."""
        if self._unsent:
            header, rows = as_csv(self._unsent).split("\n", 1)
            self._text, self._unsent = (self._text or header + "\n") + rows, []
        return self._text

    def expect(self, readings: int) -> None:
        self._expected = self._count + readings

    def record(self, reading: Reading) -> None:
        self._unsent.append(reading)
        self._count += 1

    def proceed(self) -> None:
        if time.monotonic() - self._synced_at >= SYNC_S:
            self.sync()

    def pause(self, seconds: float) -> None:
        self.sync()
        time.sleep(seconds)

    def sync(self) -> None:
        jobs.require_claim(self._job)
        if self._unsent:
            self._progress.update(
                readings=self.log, expected=self._expected, heard_at=timezone.now()
            )
        name = self._progress.values_list("aborted_by__full_name", flat=True).get()
        if name is not None:
            raise Aborted(aborted(name))
        if jobs.stopping.is_set():
            raise Interrupted(interruption())
        self._synced_at = time.monotonic()

    def ask(self, prompt: str) -> None:
        """Wait until an engineer has done what one of `PROMPTS` says."""
        self._progress.update(prompt=prompt)
        deadline = time.monotonic() + PATIENCE_S
        while self._progress.filter(prompt=prompt).exists():
            if time.monotonic() > deadline:
                text = gettext_noop("Nobody pressed Continue for 30 minutes. Start again.")
                raise refusal("bench.unattended", "", text)
            self.pause(SYNC_S)
        self.sync()


def aborted(name: object) -> Finding:
    return warning("bench.aborted", "", gettext_noop("%(name)s aborted it."), name=name)
