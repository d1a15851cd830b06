from django.urls import path

from records import account_views, audit_views, views

urlpatterns = [
    path("clients/", views.client_list, name="clients"),
    path("clients/new/", views.client_edit, name="client-new"),
    path("clients/<int:pk>/", views.client_edit, name="client-edit"),
    path("clients/<int:pk>/people/", account_views.client_invite, name="client-invite"),
    path("accounts/me/", account_views.account, name="account"),
    path("accounts/authenticator/", account_views.authenticator, name="authenticator"),
    path("accounts/forgotten/", account_views.password_forgotten, name="password-forgotten"),
    path(
        "accounts/choose/<uidb64>/<token>/",
        account_views.PasswordChoice.as_view(),
        name="password-choose",
    ),
    path("files/<int:pk>/", views.file, name="file"),
    path("files/<int:pk>/picture/", views.picture, name="picture"),
    path("audit/", audit_views.audit_trail, name="audit"),
    path("history/<str:label>/<int:pk>/", views.history, name="history"),
]
