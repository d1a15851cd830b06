"""Acts on many runs at once."""

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from measurements.forms.runs import WithdrawalsForm
from measurements.models import Project
from measurements.services import reassessment
from measurements.services.assessment import is_outdated
from records.archive import Archive
from records.forms import attempt
from records.models import Job
from records.pages import act, actor_of, for_laboratory, posted

_MOST_SHOWN = 200


@require_POST
@for_laboratory
def project_assess(request: HttpRequest, pk: int) -> HttpResponse:
    project = get_object_or_404(Project, pk=pk)
    act(request, lambda: reassessment.request_assessments(actor_of(request), project))
    return redirect(project)


@for_laboratory
def late_checks(request: HttpRequest) -> HttpResponse:
    if request.method == "POST":
        act(request, lambda: reassessment.request_assessments(actor_of(request)))
        return redirect("runs-assess")
    job, archive = Job.latest_for(reassessment.ASSESS, 0), Archive()
    late = reassessment.before_a_late_check().order_by("-pk").with_basis()[:_MOST_SHOWN]
    runs = [] if job and job.is_open else [run for run in late if is_outdated(run, archive)]
    return render(request, "measurements/late_checks.html", {"job": job, "runs": runs})


@for_laboratory
def runs_withdraw(request: HttpRequest, pk: int) -> HttpResponse:
    actor, project = actor_of(request), get_object_or_404(Project, pk=pk)
    form = WithdrawalsForm(project, **posted(request))
    if done := attempt(form, lambda: reassessment.withdraw_runs(actor, **form.cleaned_data)):
        messages.success(request, _("Runs withdrawn: %(count)s") % {"count": len(done)})
        return redirect(project)
    context = {
        "form": form,
        "title": f"{project}: {_('Withdraw nonconforming runs')}",
        "lead": _("The record stays on file, but no longer counts. This cannot be undone."),
        "submit": _("Withdraw"),
    }
    return render(request, "measurements/withdrawals_form.html", context)
