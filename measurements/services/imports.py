"""An import's two steps, both in the background: reading the files, and saving what was shown."""

import time
from collections import defaultdict, deque
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Q
from django.utils import timezone, translation
from django.utils.translation import gettext, gettext_noop

from dosimetry.findings import Refusal, blocking, refusal, refuse_if_blocked
from measurements.importing.kinds import IMPORTERS
from measurements.importing.previews import obstacles, preview_of
from measurements.importing.proposals import Fate, Given, Importer, Proposal, objections
from measurements.models import Import, ImportedFile, KnownName, Preview, Project
from records import trail
from records.archive import Archive
from records.language import say_with_clause
from records.models import Job, Laboratory, StoredFile, User
from records.number_fields import cleaned
from records.services import jobs
from records.services.approval import locked

IMPORT = "import_files"
MOST_FILES = 500
Answers = Mapping[str, Mapping[str, str]]


def importer_of(kind: str) -> Importer:
    if kind not in IMPORTERS:
        text = gettext_noop("The kind of import must be one of: %(known)s.")
        raise refusal("import.kind", "", text, known=", ".join(IMPORTERS))
    return IMPORTERS[kind]


@transaction.atomic
def start_import(
    actor: User,
    kind: str,
    files: Sequence[StoredFile],
    project: Project | None = None,
    options: Mapping[str, Any] | None = None,
) -> Import:
    """Keeps the files and asks for their preview. `options` are plain, as JSON holds them."""
    actor.require((importer := importer_of(kind)).role)
    if not 0 < len(files) <= MOST_FILES:
        text = gettext_noop("Give between 1 and %(limit)s files.")
        raise refusal("import.files", "", text, limit=MOST_FILES)
    if importer.needs_project and project is None:
        raise refusal("import.no_project", "", gettext_noop("Name the project."))
    cleaned(importer.fields(), options := dict(options or {}))
    made = Import(kind=kind, project=project, options=options, made_by=actor).save_as(actor)
    for file in dict.fromkeys(files):
        ImportedFile(of=made, file=file).save_as(actor)
    _request(actor, made)
    return made


@transaction.atomic
def preview_again(
    actor: User,
    record: Import,
    options: Mapping[str, Any] | None = None,
    answers: Answers | None = None,
) -> Import:
    """With today's records. What is not given stays as it was."""
    record = _unsaved(actor, record)
    record.options = record.options | dict(options or {})
    cleaned(importer_of(record.kind).fields(), record.options)
    offered = {(c["kind"], c["key"]): dict(c["options"]) for c in _shown(record).get("choices", ())}
    for kind, given in (answers or {}).items():
        for key, answer in given.items():
            if answer not in ("", *offered.get((kind, key), ())) or (kind, key) not in offered:
                raise ValidationError(gettext("“%(name)s” was not offered.") % {"name": answer})
            record.answers = record.answers | {kind: record.answers.get(kind, {}) | {key: answer}}
    _request(actor, record.save_as(actor))
    return record


@transaction.atomic
def confirm_import(actor: User, record: Import, digest: str, *, leave_out: bool = False) -> Import:
    """`digest` names the preview that was read. `leave_out` gives up the lines that it refuses."""
    record = _unsaved(actor, record)
    if not digest or digest != (shown := _shown(record)).get("digest"):
        raise _changed()
    refuse_if_blocked(obstacles(shown, leave_out=leave_out, is_begun=bool(record.saving_since)))
    under_way = Job.objects.filter(kind=IMPORT, state__in=["queued", "running"])
    if any(job.arguments.get("digest") for job in under_way):  # each would miss the other's rows
        text = gettext_noop("Another import is being saved. Try again when it has finished.")
        raise refusal("import.under_way", "", text)
    _request(actor, record, digest=digest, language=shown["language"])
    return record


@transaction.atomic
def discard_import(actor: User, record: Import) -> None:
    """One of which nothing was saved."""
    record = _unsaved(actor, record)
    if (job := Job.latest_for(IMPORT, record.pk)) and job.is_open:
        raise refusal(
            "job.under_way", "", gettext_noop("This is already under way. Wait for it to finish.")
        )
    for source in record.sources.all():
        source.delete_as(actor)
    record.delete_as(actor)


def _unsaved(actor: User, record: Import) -> Import:
    actor.require(importer_of(record.kind).role)
    if (record := locked(record)).saved_at:
        text = gettext_noop("“%(record)s” is already saved.")
        raise refusal("record.state", "", text, record=record)
    return record


def _shown(record: Import) -> dict[str, Any]:
    preview = Preview.objects.filter(of=record).first()
    return preview.content if preview else {}


def _changed() -> Refusal:
    text = gettext_noop("The records changed after that preview. Read the new one, and save again.")
    return refusal("import.changed", "", text)


def _request(actor: User, record: Import, **arguments: str) -> None:
    jobs.request(actor, IMPORT, record.pk, **{"language": translation.get_language()} | arguments)


def run_import(job: Job) -> None:
    """The files are read outside any transaction, so that nobody waits for them."""
    record, digest = Import.objects.get(pk=job.subject_id), job.arguments.get("digest")
    share = 30 if digest else 100
    with (
        translation.override(job.arguments["language"]),
        timezone.override(Laboratory.current().zone),
    ):
        if not digest:
            Preview.objects.filter(of=record).delete()  # a failure must not leave the old one
        given = _given(
            record, bool(digest), lambda done: jobs.show_progress(job, int(share * done))
        )
        proposal = importer_of(record.kind).propose(given)
        saved = Import.objects.filter(project=record.project, saved_at__isnull=False)
        known = saved.values_list("left_out", flat=True)
        proposal.has_other_omissions = bool(proposal.left_out) and proposal.left_out not in known
        if not digest:
            with jobs.finishing(job):
                _keep(record, proposal)
            return
        # After a worker's death, the lines that it had saved are rightly no longer new.
        is_resumed = record.saving_since and record.saving_since >= job.requested_at
        if not is_resumed and preview_of(proposal)["digest"] != digest:
            _keep(record, proposal)
            raise _changed()
        _save(
            job,
            record,
            given,
            proposal,
            lambda done: jobs.show_progress(job, share + int(70 * done)),
        )


def _given(record: Import, is_for_saving: bool, progress: Callable[[float], None]) -> Given:
    importer, answers = importer_of(record.kind), defaultdict[str, dict[str, str]](dict)
    device = record.project.device_id if record.project else None
    for name in KnownName.objects.filter(Q(device=None) | Q(device=device)):
        answers[name.kind][name.key] = name.answer
    for kind, given in record.answers.items():
        answers[kind] = {key: answer for key, answer in (answers[kind] | given).items() if answer}
    options: dict[str, Any] = {}
    refuse_if_blocked(
        objections(lambda: options.update(cleaned(importer.fields(), record.options)))
    )
    return Given(record.files, options, record.project, answers, progress, record, is_for_saving)


def _keep(record: Import, proposal: Proposal) -> None:
    content = preview_of(proposal) | {"language": translation.get_language()}
    Preview.objects.update_or_create(of=record, defaults={"content": content})


# Writers share one lock. SQLite's look for it every 0.1 s, so that is how long it is left free.
_TURN_S, _PAUSE_S = 0.6, 0.1


def _save(
    job: Job, record: Import, given: Given, proposal: Proposal, progress: Callable[[float], None]
) -> None:
    """In turns. A line is saved whole or not at all, and a second attempt finds it recorded."""
    actor = job.requested_by
    with transaction.atomic():
        record = locked(record)
        jobs.require_claim(job)
        record.saving_since, record.left_out = timezone.now(), proposal.left_out
        record.remarks = proposal.findings
        record.write_as(actor)
        _remember(actor, record, proposal)
        if proposal.prepare:
            refuse_if_blocked(objections(lambda: proposal.prepare and proposal.prepare(actor)))
    waiting = deque(line for line in proposal.lines if line.fate == Fate.NEW)
    total, head = len(waiting), None
    while waiting:
        with transaction.atomic():
            locked(record)
            jobs.require_claim(job)
            if head != trail.head():  # others have written, so what was read may no longer hold
                given.archive = Archive()
            until = time.monotonic() + _TURN_S
            while waiting and time.monotonic() < until:
                _save_line(actor, waiting.popleft())
            head = trail.head()
        progress(1 - len(waiting) / total)
        time.sleep(_PAUSE_S if waiting else 0)
    with jobs.finishing(job):
        record.saved_at = timezone.now()
        record.write_as(actor)
        _keep(record, proposal)


def _save_line(actor: User, line: Any) -> None:
    if found := objections(lambda: setattr(line, "record", line.save(actor))):
        text = gettext_noop("%(place)s: %(problem)s")
        problems = " ".join(map(say_with_clause, found))
        raise Refusal(blocking("import.line", "", text, place=line.place, problem=problems))


def _remember(actor: User, record: Import, proposal: Proposal) -> None:
    for choice in proposal.choices:
        if not choice.holds_for or choice.key not in record.answers.get(choice.kind, ()):
            continue
        device = record.project.device if record.project and choice.holds_for == "device" else None
        which = {"kind": choice.kind, "key": choice.key, "device": device}
        name = KnownName.objects.filter(**which).first() or KnownName(**which)
        if choice.answer and name.answer != choice.answer and len(choice.key) <= 300:
            name.answer = choice.answer
            name.save_as(actor)
        elif name.pk and not choice.answer:
            name.delete_as(actor)
