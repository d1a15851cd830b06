"""What a report's signers must know of how its runs were measured."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from django.utils.translation import gettext_noop as _

from dosimetry.findings import Finding, warning
from measurements.models import Project, Run
from measurements.services.evaluation import REUSED


def measuring_findings(project: Project, runs: Sequence[Run]) -> list[Finding]:
    """`runs` are the reportable ones. Some of the findings block."""
    return _reused(runs) + _overlaps(runs)


def _reused(runs: Sequence[Run]) -> list[Finding]:
    return [
        replace(finding, values={**finding.values, "run": str(run.pk)})
        for run in runs
        for finding in run.findings
        if finding.code == REUSED
    ]


def _overlaps(runs: Sequence[Run]) -> list[Finding]:
    timed = [run for run in runs if not run.spans_its_day]
    for earlier, run in pairwise(sorted(timed, key=lambda run: (run.system_id, run.started_at))):
        if earlier.system_id == run.system_id and run.started_at < earlier.ended_at:
            text = _(
                "Run %(run)s starts before run %(other)s ends on the same system. Check the times."
            )
            return [warning("report.runs_overlap", "", text, run=run.pk, other=earlier.pk)]
    return []
