from django.urls import path

from reports import views
from reports.certificates.views import certify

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
    path("portal/", views.portal, name="portal"),
]
