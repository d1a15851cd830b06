"""Which examinations and budgets a probe's certificate would rest on, and what is lacking."""

from dataclasses import dataclass
from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext, gettext_noop

from calibration.examinations import annex_b
from calibration.models import Equipment, Examination
from calibration.validity import Span, condition_findings
from dosimetry.budget_templates import TEMPLATES
from dosimetry.findings import Finding, blocking
from measurements.models import Budget
from records.archive import Archive

# Steps further apart than this are not one calibration.
CAMPAIGN = timedelta(days=31)
BUDGET_OF = {annex_b.TEMPERATURE: "b1", annex_b.WAVEGUIDE: "b2", annex_b.DIRECT: "b4"}
# One of each.
_REQUIRED = (
    (annex_b.COMPRESSION,),
    tuple(BUDGET_OF),
    (annex_b.AXIAL,),
    annex_b.HEMISPHERICAL,
    *((kind,) for kind in (*annex_b.LINEARITY, annex_b.BOUNDARY, annex_b.RESPONSE)),
)


@dataclass(frozen=True)
class Steps:
    examinations: list[Examination]
    budgets: list[Budget]
    findings: list[Finding]

    def of(self, *kinds: str) -> list[Examination]:
        return [examination for examination in self.examinations if examination.kind in kinds]


def latest_steps(probe: Equipment) -> Steps:
    made = list(Examination.objects.standing().filter(equipment=probe, kind__in=annex_b.PROCEDURES))
    latest: dict[object, Examination] = {}
    for examination in made:
        if made[0].measured_at - examination.measured_at <= CAMPAIGN:
            # At one frequency there is one conversion factor, by whichever method came last.
            topic = (
                ("conversion", examination.frequency_mhz)
                if examination.kind in BUDGET_OF
                else examination.topic
            )
            latest.setdefault(topic, examination)
    order = list(annex_b.PROCEDURES)
    chosen = sorted(latest.values(), key=lambda e: (order.index(e.kind), e.frequency_mhz or 0))
    budgets, findings = _budgets(chosen)
    condition = condition_findings(probe, Span(now := timezone.now(), now))
    findings += [finding for finding in condition if finding.code == "equipment.failed"]
    return Steps(chosen, budgets, _step_findings(chosen) + findings)


def _step_findings(chosen: list[Examination]) -> list[Finding]:
    findings = []
    for kinds in _REQUIRED:
        if not any(examination.kind in kinds for examination in chosen):
            text = gettext_noop("Still to record, within 31 days of the other steps: %(steps)s.")
            names = " / ".join(str(annex_b.PROCEDURES[kind].title) for kind in kinds)
            findings.append(
                blocking(
                    "calibration.step_missing",
                    annex_b.PROCEDURES[kinds[0]].clause,
                    text,
                    steps=names,
                )
            )
    for examination in chosen:
        if not examination.passed:
            text = gettext_noop("“%(step)s” failed. The probe cannot be certified until it passes.")
            findings.append(
                blocking(
                    "calibration.step_failed", examination.procedure.clause, text, step=examination
                )
            )
        elif not set(examination.based_on) <= {other.pk for other in chosen}:
            text = gettext_noop(
                "“%(step)s” builds on a step that no longer counts. Record it again."
            )
            findings.append(
                blocking(
                    "calibration.step_stale", examination.procedure.clause, text, step=examination
                )
            )
    return findings


def _budgets(chosen: list[Examination]) -> tuple[list[Budget], list[Finding]]:
    archive, budgets, findings = Archive(), [], []
    for examination in (e for e in chosen if e.kind in BUDGET_OF):
        kind, mhz = BUDGET_OF[examination.kind], examination.frequency_mhz
        if budget := archive.latest(
            Budget, examination.measured_at, kind=kind, low_mhz__lte=mhz, high_mhz__gte=mhz
        ):
            budgets.append(budget)
        else:
            text = gettext_noop(
                "No approved “%(table)s” holds for “%(step)s”. Record and approve one."
            )
            table = gettext(TEMPLATES[kind].name)
            findings.append(
                blocking(
                    "budget.missing",
                    examination.procedure.clause,
                    text,
                    table=table,
                    step=examination,
                )
            )
    return list(dict.fromkeys(budgets)), findings
