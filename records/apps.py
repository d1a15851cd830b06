from django.apps import AppConfig
from django.contrib.admin import apps as admin_apps
from django.utils.translation import gettext_lazy as _


class RecordsConfig(AppConfig):
    default = True
    name = "records"
    verbose_name = _("Laboratory and people")


class WorkbenchConfig(admin_apps.AdminConfig):
    default = False
    default_site = "records.admin_site.Workbench"
