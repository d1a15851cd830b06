from importlib import import_module

from django.apps import AppConfig
from django.utils.translation import gettext_lazy as _


class MeasurementsConfig(AppConfig):
    name = "measurements"
    verbose_name = _("Validation and uncertainty")

    def ready(self) -> None:
        for module in ("tasks", "services.nonconformities", "services.validations"):
            import_module(f"measurements.{module}")
