from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class ReportsConfig(AppConfig):
    name = "reports"
    verbose_name = _("Reports")

    def ready(self) -> None:
        import_module("reports.tasks")
        import_module("reports.certificates.services")
        from records.trail_check import head_keepers
        from reports.verification import issued_heads

        head_keepers.append(issued_heads)
