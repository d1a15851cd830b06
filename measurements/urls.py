from django.urls import path

from measurements.views import acquisitions, budgets, checks, devices, projects, runs

urlpatterns = [
    path("devices/", devices.device_list, name="devices"),
    path("devices/new/", devices.device_edit, name="device-new"),
    path("devices/<int:pk>/", devices.device, name="device"),
    path("devices/<int:pk>/edit/", devices.device_edit, name="device-edit"),
    path("projects/", projects.project_list, name="projects"),
    path("projects/new/", projects.project_edit, name="project-new"),
    path("projects/<int:pk>/edit/", projects.project_edit, name="project-edit"),
    path("projects/<int:pk>/", projects.project, name="project"),
    path("projects/<int:project_id>/import/", runs.run_import, name="run-import"),
    path("projects/<int:project_id>/enter/", runs.run_enter, name="run-enter"),
    path("projects/<int:project_id>/waive/", projects.waiver_new, name="waiver-new"),
    path("projects/<int:project_id>/replace/", projects.replacement_new, name="replacement-new"),
    path("projects/<int:project_id>/results/", projects.results_import, name="results-import"),
    path("projects/<int:project_id>/results.xlsx", projects.results_blank, name="results-blank"),
    path("waivers/<int:pk>/withdraw/", projects.waiver_withdraw, name="waiver-withdraw"),
    path(
        "replacements/<int:pk>/withdraw/",
        projects.replacement_withdraw,
        name="replacement-withdraw",
    ),
    path("runs/<int:pk>/", runs.run, name="run"),
    path("runs/<int:pk>/map.png", runs.run_map, name="run-map"),
    path("runs/<int:pk>/plot/", runs.run_plot, name="run-plot"),
    path("runs/<int:pk>/evaluate/", runs.run_evaluate, name="run-evaluate"),
    path("runs/<int:pk>/assess/", runs.run_assess, name="run-assess"),
    path("runs/<int:pk>/withdraw/", runs.run_withdraw, name="run-withdraw"),
    path("system-checks/", checks.system_check_list, name="system-checks"),
    path("system-checks/new/", checks.system_check_new, name="system-check-new"),
    path("system-checks/<int:pk>/", checks.system_check, name="system-check"),
    path(
        "system-checks/<int:pk>/withdraw/",
        checks.system_check_withdraw,
        name="system-check-withdraw",
    ),
    path("budgets/<int:pk>/", budgets.budget, name="budget"),
    path("budgets/<int:pk>/edit/", budgets.budget_edit, name="budget-edit"),
    path("budgets/<int:pk>/totals/", budgets.budget_totals, name="budget-totals"),
    path("budgets/<int:pk>/import/", budgets.budget_import, name="budget-import"),
    path("budgets/<int:pk>/blank.csv", budgets.budget_blank, name="budget-blank"),
    path(
        "budgets/<int:pk>/calculate/<slug:name>/", budgets.budget_calculate, name="budget-calculate"
    ),
    path("acquisitions/", acquisitions.acquisition_list, name="acquisitions"),
    path(
        "projects/<int:project_id>/start/",
        acquisitions.acquisition_handset,
        name="acquisition-handset",
    ),
    path(
        "acquisitions/system-check/",
        acquisitions.acquisition_system_check,
        name="acquisition-system-check",
    ),
    path(
        "acquisitions/liquid/<slug:method>/",
        acquisitions.acquisition_liquid,
        name="acquisition-liquid",
    ),
    path(
        "acquisitions/connections/",
        acquisitions.acquisition_connections,
        name="acquisition-connections",
    ),
    path("acquisitions/<int:pk>/", acquisitions.acquisition, name="acquisition"),
    path("acquisitions/<int:pk>/live/", acquisitions.acquisition_live, name="acquisition-live"),
    path("acquisitions/<int:pk>/abort/", acquisitions.acquisition_abort, name="acquisition-abort"),
    path(
        "acquisitions/<int:pk>/continue/",
        acquisitions.acquisition_continue,
        name="acquisition-continue",
    ),
    path("readiness/", checks.readiness, name="readiness"),
]
