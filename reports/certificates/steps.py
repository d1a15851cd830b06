"""Which examinations and budgets a probe's certificate would rest on, and what is lacking."""

from dataclasses import dataclass, field
from datetime import timedelta

from django.utils import timezone
from django.utils.translation import gettext_noop

from calibration.examinations import annex_b
from calibration.models import Equipment, Examination
from calibration.validity import Span, condition_findings
from dosimetry.findings import Finding, blocking, distinct, warning
from measurements.models import Budget
from records.archive import Archive
from reports.certificates._comparisons import Comparison, compared
from reports.certificates._sensitivities import TABLE_OF, Borne, borne

# Steps further apart than this are not one calibration.
CAMPAIGN = timedelta(days=31)
BUDGET_OF = {kind: table for kind, table in TABLE_OF.items() if kind != annex_b.GAIN}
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
    sensitivities: list[Borne] = field(default_factory=list)  # one for each frequency
    comparisons: list[Comparison] = field(default_factory=list)

    def of(self, *kinds: str) -> list[Examination]:
        return [examination for examination in self.examinations if examination.kind in kinds]


def latest_steps(probe: Equipment) -> Steps:
    made = list(Examination.objects.standing().filter(equipment=probe, kind__in=annex_b.PROCEDURES))
    made = [e for e in made if made[0].measured_at - e.measured_at <= CAMPAIGN]
    latest: dict[object, Examination] = {}
    for examination in made:
        # At one frequency there is one conversion factor, by whichever method came last.
        topic = (
            ("conversion", examination.frequency_mhz)
            if examination.kind in BUDGET_OF
            else examination.topic
        )
        latest.setdefault(topic, examination)
    archive, order = Archive(), list(annex_b.PROCEDURES)

    def place(examination: Examination) -> tuple[int, float]:
        return order.index(examination.kind), examination.frequency_mhz or 0

    results = {e: borne(e, archive) for e in made if e.kind in BUDGET_OF and e.passed}
    chosen = [results.get(e) or borne(e, archive) for e in sorted(latest.values(), key=place)]
    used = chosen + [step.gain for step in chosen if step.gain]
    examinations = sorted({step.examination: None for step in used}, key=place)
    comparisons, doubts = compared(chosen, list(results.values()), archive)
    condition = condition_findings(probe, Span(now := timezone.now(), now))
    findings = [
        *_step_findings(examinations),
        *(finding for step in chosen for finding in step.findings),
        *doubts,
        *_withdrawn(probe, made),
        *(finding for finding in condition if finding.code == "equipment.failed"),
    ]
    return Steps(
        examinations,
        list(dict.fromkeys(step.budget for step in used if step.budget)),
        distinct(findings),
        [step for step in chosen if step.examination.kind in BUDGET_OF],
        comparisons,
    )


def _withdrawn(probe: Equipment, made: list[Examination]) -> list[Finding]:
    """Withdrawing the result that disagrees must not hide that it did. `made` is newest first."""
    if not made:
        return []
    left_out = Examination.objects.filter(
        equipment=probe, kind__in=BUDGET_OF, measured_at__gte=made[0].measured_at - CAMPAIGN
    ).exclude(withdrawn_at=None)
    text = gettext_noop("“%(step)s” was withdrawn and is left out: %(reason)s")
    return [
        warning("calibration.step_withdrawn", "B.3", text, step=step, reason=step.withdrawal_reason)
        for step in left_out
    ]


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
