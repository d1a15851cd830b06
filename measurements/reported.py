"""Whether what an issued report says of a project's runs still holds."""

from dosimetry.limits import korean_grade
from measurements.models import Project, Run
from measurements.models.runs import RunQuerySet
from measurements.services.assessment import is_outdated, judge_run
from records.archive import Archive


def _reported(runs: RunQuerySet) -> RunQuerySet:
    return runs.filter(assessments__reported__report__state="issued").distinct()


def refused_by_the_rules(runs: RunQuerySet) -> dict[str, list[str]]:
    """Those, among the runs of reports that stand, which the rules would not let pass now."""
    related = ("condition__mode__band", "system", "batch", "acquisition__registration")
    archive = Archive()
    judged = ((run, judge_run(run, archive)) for run in _reported(runs).select_related(*related))
    return {
        str(run.pk): sorted({finding.code for finding in found.findings if finding.blocking})
        for run, found in judged
        if not found.ready
    }


def contradicts_a_report(run: Run) -> bool:
    """Whether it is now over the limit, or in a worse grade, than a valid report of its project."""
    valid = Project.objects.filter(conditions=run.condition_id, reports__state="issued")
    said = list(valid.values_list("reports__snapshot__complies", "reports__snapshot__korean_grade"))
    if not said or run.withdrawn_at or (verdict := run.verdict) is None:
        return False
    return any(
        (complies is not False and not verdict.complies)
        or (grade and grade < (korean_grade(verdict.compared_w_kg) or grade))
        for complies, grade in said
    )


def unsettled(runs: RunQuerySet) -> list[int]:
    """Those that a valid report cannot be left beside without a decision."""
    archive = Archive()
    failing = (
        run
        for run in _reported(runs).with_basis()
        if not run.is_reportable or is_outdated(run, archive)
    )
    worse = filter(contradicts_a_report, runs.with_results())
    return sorted({run.pk for run in (*failing, *worse)})
