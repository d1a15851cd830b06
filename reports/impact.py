"""Reports that rest on something in doubt."""

from collections.abc import Iterable
from typing import Any

from django.db.models import QuerySet

from measurements.impact import reach_of
from measurements.models import Assessment, Nonconformity
from reports.models import Report


def assessments_of(report: Report) -> QuerySet[Assessment]:
    return Assessment.objects.filter(pk__in=[run["assessment"] for run in report.snapshot["runs"]])


def reports_on(assessments: QuerySet[Assessment]) -> list[Report]:
    """Issued or not. A draft holds its assessments only in its snapshot."""
    related = Report.objects.select_related("project__device__client")
    issued = related.filter(results__assessment__in=assessments).distinct().defer("snapshot")
    drafts = related.filter(
        issued_at=None, project__in=assessments.values("run__condition__project")
    )
    return [*issued, *(d for d in drafts if assessments.filter(pk__in=assessments_of(d)).exists())]


def in_doubt(reports: Iterable[Any]) -> set[int]:
    """The keys of those, among standing reports, that an open nonconformity affects."""
    standing = {report.pk for report in reports if not report.withdrawn_at}
    causes = Nonconformity.objects.filter(closed_at=None).exclude(source_label="")
    affected = (report.pk for cause in causes for report in reports_on(reach_of(cause)))
    return standing.intersection(affected) if standing else set()
