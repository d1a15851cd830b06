"""Drafts of system check targets (D.2.1), from the target columns of a table of checks."""

from datetime import datetime
from functools import partial

from django import forms
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from dosimetry.findings import Finding, blocking, blocks, distinct, warning
from measurements.importing._checks import circumstances, dipole_rows, headers
from measurements.importing._checks.rows import Row
from measurements.importing._checks.tables import read_rows
from measurements.importing.proposals import Fate, Given, Importer, Line, Proposal, objections
from measurements.importing.system_checks import check_options
from measurements.models import SystemCheckTarget
from records.forms import DayInput
from records.models import Role, State
from records.services.approval import save_draft


def _options() -> dict[str, forms.Field]:
    shared = check_options()
    return {
        "measured_on": forms.DateField(
            label=_("Targets measured on"),
            widget=DayInput(),
            help_text=_("When the validated system read them. They hold from then on."),
        ),
        "time_of_day": circumstances.time_option(),
        **{
            name: shared[name] for name in ("system", "spacing_low_mm", "spacing_high_mm", "dipole")
        },
    }


def _propose(given: Given) -> Proposal:
    text = gettext_noop(
        "A target is what this system read from the dipole once it was validated. A table's may "
        "come from the dipole's certificate instead. Approve only those that this system read."
    )
    headings = [_("System"), _("Dipole"), "MHz", "s (mm)", "1 g (W/kg)", "10 g (W/kg)"]
    proposal = Proposal(headings, [], [warning("checks.whose_target", "D.2.1", text)])
    moment = circumstances.moment_of(given, given.options["measured_on"], proposal.findings)
    targets = list(SystemCheckTarget.objects.filter(state__in=[State.DRAFT, State.APPROVED]))
    rows = read_rows(given, headers.TARGETS, proposal)
    for done, row in enumerate(rows, 1):
        proposal.lines.append(line := _line(given, row, moment, targets))
        if line.fate == Fate.NEW:
            targets.append(line.record)
        given.progress(done / len(rows))
    return proposal


def _line(given: Given, row: Row, moment: datetime, targets: list[SystemCheckTarget]) -> Line:
    frequency_mhz, names = row.frequency_mhz(), dipole_rows.names_of(row)
    per_watt = {f"sar_{g}g_per_watt": row.value(f"target_{g}g", needed=True) for g in (1, 10)}
    option = "spacing_low_mm" if (frequency_mhz or 0) <= 1000 else "spacing_high_mm"
    spacing_mm = row.value("spacing_mm") or given.options[option]
    cells = ["", names["dipole"], frequency_mhz, spacing_mm, *per_watt.values()]
    if outside := row.out_of_scope(frequency_mhz):
        return Line(row.place, cells, Fate.ASIDE, outside)
    # The probe that a row names is that of its check, which may be later than the target.
    when = row.when() if row.text("date") else None
    then = circumstances.moment_of(given, when, []) if when else moment
    setup = circumstances.setup_for(given, then, names, row.findings)
    dipole = circumstances.dipole_for(given, names["dipole"], row.findings)
    if spacing_mm is None:
        row.findings.append(circumstances.asked(_options()[option].label))
    if not (setup and dipole and frequency_mhz) or blocks(row.findings):
        return Line(row.place, cells, Fate.REFUSED, distinct(row.findings))
    cells[:2] = setup.system, dipole
    target = SystemCheckTarget(
        system=setup.system,
        dipole=dipole,
        frequency_mhz=frequency_mhz,
        measured_at=moment,
        spacing_mm=spacing_mm,
        **per_watt,
    )
    rivals = [
        t for t in targets if (t.subject(), t.frequency_mhz) == (target.subject(), frequency_mhz)
    ]
    for other in rivals:
        if (other.per_watt, other.spacing_mm) == (
            target.per_watt,
            spacing_mm,
        ) and other.measured_at <= moment:
            return Line(row.place, cells, Fate.KNOWN, record=other)
    found = objections(lambda: target.clean_fields(exclude={"made_by"})) or target.entry_findings()
    if blocks(found := found + _rival_findings(target, rivals)):
        return Line(row.place, cells, Fate.REFUSED, found)
    found += target.departure_findings()
    verdict = ("bad", _("Cannot be approved")) if blocks(found) else ("warn", _("Draft"))
    return Line(
        row.place, cells, Fate.NEW, found, verdict, partial(save_draft, record=target), target
    )


def _rival_findings(target: SystemCheckTarget, rivals: list[SystemCheckTarget]) -> list[Finding]:
    if any(other.measured_at == target.measured_at for other in rivals):
        text = gettext_noop("“%(record)s” has other values for the same time. Keep one of the two.")
        return [blocking("checks.two_targets", "D.2.1", text, record=target)]
    text = gettext_noop(
        "There is another target for “%(record)s”. A check is judged by the latest."
    )
    return [warning("checks.two_targets", "D.2.1", text, record=target)] if rivals else []


IMPORTER = Importer(
    _("Import system check targets"),
    _(
        "A table of system checks that has 1 g and 10 g targets for 1 W. "
        "Each becomes a draft, which a second quality manager approves."
    ),
    _propose,
    _options,
    role=Role.QUALITY_MANAGER,
    back_to="admin:measurements_systemchecktarget_changelist",
)
