from importlib import import_module

from django.apps import AppConfig


class SiteConfig(AppConfig):
    name = "sarlab_site"

    def ready(self) -> None:
        import_module("sarlab_site.celery")
