from django.urls import path

from reports import views
from reports.certificates.views import certify
from reports.quality import views as quality

urlpatterns = [
    path("reports/", views.report_list, name="reports"),
    path("projects/<int:project_id>/report/", views.report_edit, name="report-new"),
    path("reports/<int:pk>/", views.report, name="report"),
    path("reports/<int:pk>/edit/", views.report_edit, name="report-edit"),
    path("reports/<int:pk>/preview/", views.report_preview, name="report-preview"),
    path("reports/<int:pk>/approve/", views.report_approve, name="report-approve"),
    path("reports/<int:pk>/issue/", views.report_issue, name="report-issue"),
    path("reports/<int:pk>/withdraw/", views.report_withdraw, name="report-withdraw"),
    path("reports/<int:pk>/pdf/", views.report_file, {"kind": "pdf"}, name="report-pdf"),
    path("reports/<int:pk>/xlsx/", views.report_file, {"kind": "xlsx"}, name="report-xlsx"),
    path("equipment/<int:pk>/certify/", certify, name="equipment-certify"),
    path("nonconformities/", quality.nonconformity_list, name="nonconformities"),
    path("nonconformities/new/", quality.nonconformity_new, name="nonconformity-new"),
    path("nonconformities/<int:pk>/", quality.nonconformity, name="nonconformity"),
    path(
        "nonconformities/<int:pk>/close/", quality.nonconformity_close, name="nonconformity-close"
    ),
    path("runs/<int:pk>/trace/", quality.run_trace, name="run-trace"),
    path("reports/<int:report_id>/runs/<int:pk>/trace/", quality.run_trace, name="run-reported"),
    path("validations/<int:pk>/pdf/", quality.validation_pdf, name="validation-pdf"),
    path("comparisons/<int:pk>/pdf/", quality.round_pdf, name="round-pdf"),
    path("portal/", views.portal, name="portal"),
]
