"""Settings, URLs, the Celery app, the dashboard and the command line."""
