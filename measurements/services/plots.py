"""Putting a scanner's plot, as it was read, beside its result or its system check."""

from django.db import transaction
from django.utils.translation import gettext_noop

from dosimetry.findings import blocks, refusal
from measurements.models import Plot, Run, SystemCheck
from measurements.models.scanner_plots import fingerprint_of
from measurements.plot_comparison import check_plot_findings, run_plot_findings
from measurements.services.assessment import assess_again
from measurements.services.evaluation import standing
from records.archive import Archive
from records.models import Role, User
from records.services.approval import cast_doubt
from records.services.files import store_file


@transaction.atomic
def record_plot(
    actor: User, subject: Run | SystemCheck, plot: Plot, picture: bytes | None = None
) -> Plot:
    """One that contradicts the records is kept too, and then its subject does not count."""
    actor.require(Role.ENGINEER)
    if isinstance(subject, Run):
        plot.run = run = standing(subject)
        if run.has_scans:
            text = gettext_noop("This run has its scans, from which the plot is drawn.")
            raise refusal("run.has_scans", "", text)
        since = run.started_at
        findings = run_plot_findings(run, run.evaluation, [plot], Archive())
    else:
        plot.system_check = subject
        since = subject.measured_at
        findings = check_plot_findings(subject, [plot], Archive())
    if picture:
        name = f"{plot.file.name.rpartition('.')[0][-150:]}-{plot.said.page}.jpg"
        plot.picture = store_file(actor, name, picture)
    plot.made_by, plot.contradicted = actor, blocks(findings)
    plot.fingerprint = fingerprint_of(plot.said)
    plot.save_as(actor)
    if plot.run:
        assess_again(actor, plot.run)
    if plot.contradicted:
        cast_doubt(actor, plot, since)
    return plot
