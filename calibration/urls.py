from django.urls import path

from calibration import views

urlpatterns = [
    path("liquid-checks/", views.liquid_check_list, name="liquid-checks"),
    path("liquid-checks/new/", views.liquid_check_new, name="liquid-check-new"),
    path("liquid-checks/<int:pk>/", views.liquid_check, name="liquid-check"),
    path(
        "liquid-checks/<int:pk>/withdraw/",
        views.liquid_check_withdraw,
        name="liquid-check-withdraw",
    ),
]
