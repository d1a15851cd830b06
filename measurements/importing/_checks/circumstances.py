"""What a check's row leaves unsaid: found in the records where they leave no doubt, else asked."""

from datetime import date, datetime, time, timedelta
from typing import Any

from django import forms
from django.forms.utils import from_current_timezone
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import gettext_noop

from calibration.liquid_validity import batch_findings
from calibration.models import Equipment, Kind, LiquidBatch, MeasuringSystem, SystemSetup
from calibration.models.equipment import missing_setup
from calibration.naming import find_equipment
from calibration.validity import Span
from dosimetry.bounds import between
from dosimetry.findings import Finding, blocking, blocks
from measurements.importing.proposals import Given, objections
from records.tables.columns import squeezed


def choice_of(records: Any, label: Any, help_text: Any) -> forms.Field:
    return forms.ModelChoiceField(records, label=label, help_text=help_text, required=False)


def item_option(kind: Kind, label: Any, help_text: Any) -> forms.Field:
    return choice_of(Equipment.objects.filter(kind=kind), label, help_text)


def time_option(**options: Any) -> forms.Field:
    widget = forms.TimeInput({"type": "time"}, "%H:%M")
    return forms.TimeField(label=_("Time of day"), widget=widget, **options)


def shared_options() -> dict[str, forms.Field]:
    return {
        "time_of_day": time_option(
            required=False, help_text=_("For checks that have only a date.")
        ),
        "batch": choice_of(
            LiquidBatch.objects.standing(),
            _("Liquid batch"),
            _("Needed only where several fit a check's date and frequency."),
        ),
    }


def asked(what: Any) -> Finding:
    text = gettext_noop("The file does not give this: %(what)s. Enter it above, and preview again.")
    return blocking("checks.not_given", "", text, what=what)


def moment_of(given: Given, when: date | datetime, findings: list[Finding]) -> datetime:
    """Without a time it is refused, and the day's noon serves to find what else is wrong."""
    if not isinstance(when, datetime):
        if (clock := given.options.get("time_of_day")) is None:
            findings.append(asked(_("Time of day")))
        when = datetime.combine(when, time(12) if clock is None else clock)
    with timezone.override(zone := given.archive.laboratory.zone):
        findings += objections(lambda: from_current_timezone(when))  # as when the clocks change
    return when if when.tzinfo else when.replace(tzinfo=zone)


def day_around(given: Given, moment: datetime) -> dict[str, datetime]:
    """A filter for the checks of the same day."""
    laboratory = given.archive.laboratory
    day = laboratory.day_of(moment)
    return {
        "measured_at__gte": laboratory.start_of(day),
        "measured_at__lt": laboratory.start_of(day + timedelta(days=1)),
    }


def is_same_minute(one: datetime, other: datetime) -> bool:
    return abs(one - other) < timedelta(minutes=1)


def agree(one: float, other: float) -> bool:
    """Whether the shorter, read to two decimals at least, is the other rounded."""
    decimals = min(len(f"{value:.6f}".rstrip("0").partition(".")[2]) for value in (one, other))
    return abs(one - other) <= 0.5 * 10 ** -max(decimals, 2) + 1e-9


def verdict_of(findings: list[Finding]) -> tuple[str, Any]:
    return ("bad", _("Failed")) if blocks(findings) else ("good", _("Passed"))


def contradiction(record: object) -> Finding:
    text = gettext_noop(
        "“%(record)s” has other values. Correct the one that is wrong; "
        "or, if this is a second check, give its own time in the file."
    )
    return blocking("checks.contradicts", "", text, record=record)


def batch_for(
    given: Given, named: str, moment: datetime, frequency_mhz: float, findings: list[Finding]
) -> LiquidBatch | None:
    """The one that the row names, or the chosen one, or the only one that fits."""
    batches = given.archive.every(LiquidBatch, withdrawn_at=None)
    span, chosen = Span(moment, moment, given.archive), given.options.get("batch")
    if named:
        found = [batch for batch in batches if batch.code == named]
        found = found or [batch for batch in batches if squeezed(batch.code) == squeezed(named)]
    elif chosen and between(frequency_mhz, chosen.low_mhz, chosen.high_mhz):
        found = [chosen]
    else:
        found = [batch for batch in batches if not batch_findings(batch, span, frequency_mhz)]
    if len(found) == 1:
        return found[0]
    if found:
        text = gettext_noop("Several liquid batches fit: %(batches)s. Choose one above.")
    elif named:
        text = gettext_noop("No liquid batch is called “%(name)s”. Record it first.")
    else:
        text = gettext_noop(
            "No approved liquid batch is for %(mhz)s MHz on %(day)s. Record and approve one."
        )
    values = {"batches": ", ".join(map(str, found)), "name": named, "mhz": frequency_mhz}
    findings.append(
        blocking("checks.batch", "5.2.4", text, day=span.laboratory.day_of(moment), **values)
    )
    return None


def setup_for(
    given: Given, moment: datetime, names: dict[str, str], findings: list[Finding]
) -> SystemSetup | None:
    """That of the system named or chosen, or of the only one with the probe that is named."""
    archive, when = given.archive, given.archive.laboratory.clock(moment)
    systems = archive.every(MeasuringSystem)
    named = [s for s in systems if s.code.casefold() == names.get("system", "").casefold()]
    chosen = named[0] if named else given.options.get("system")
    held = (
        archive.latest(SystemSetup, moment, system=s) for s in ([chosen] if chosen else systems)
    )
    setups = [setup for setup in held if setup]
    if len(setups) > 1 and names["probe"]:
        setups = [s for s in setups if find_equipment(names["probe"], Kind.PROBE, [s.probe])]
    if len(setups) > 1:
        findings.append(asked(_("Measuring system")))
    elif setups:
        findings += _strangers(setups[0], names)
        return setups[0]
    elif chosen:
        findings.append(missing_setup(chosen, when))
    else:
        text = gettext_noop("No system has an approved set-up with this probe at %(when)s.")
        findings.append(blocking("setup.missing", "5.1", text, when=when))
    return None


def _strangers(setup: SystemSetup, names: dict[str, str]) -> list[Finding]:
    text = gettext_noop(
        "The check names “%(name)s”, but the set-up of %(system)s then had %(item)s. "
        "Correct the one that is wrong."
    )
    return [
        blocking("checks.other_equipment", "5.3", text, name=name, system=setup.system, item=item)
        for item in (setup.probe, setup.readout)
        if (name := names[item.kind]) and not find_equipment(name, item.kind, [item])
    ]


def dipole_for(given: Given, named: str, findings: list[Finding]) -> Equipment | None:
    if not named:
        if (chosen := given.options.get("dipole")) is None:
            findings.append(asked(_("Dipole")))
        return chosen
    dipoles = given.archive.every(Equipment, kind=Kind.DIPOLE)
    found = given.archive.once(
        ("dipole", named), lambda: find_equipment(named, Kind.DIPOLE, dipoles)
    )
    if found is None:
        text = gettext_noop("“%(name)s” names no single registered dipole. Register it first.")
        findings.append(blocking("checks.dipole", "D.2.3", text, name=named))
    return found
