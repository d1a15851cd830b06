"""The Celery app. Without a configured broker it queues through a SQLite file."""

import sqlite3
from contextlib import closing

from celery import Celery
from django.conf import settings

# A page that queues work must not wait long for a broker that is down.
_REDIS_PATIENCE = {"socket_connect_timeout": 2, "socket_timeout": 10, "max_retries": 0}

app = Celery("sarlab")
app.conf.update(
    broker_url=settings.CELERY_BROKER_URL,
    broker_connection_retry_on_startup=True,
    task_default_queue="general",
    broker_transport_options=_REDIS_PATIENCE
    if settings.CELERY_BROKER_URL.startswith("redis")
    else {},
    broker_connection_max_retries=None,
    task_ignore_result=True,
    task_acks_late=True,
    worker_prefetch_multiplier=1,
    worker_enable_remote_control=False,
    worker_hijack_root_logger=False,
    imports=["records.tasks"],
    beat_schedule={
        "sweep-jobs": {"task": "records.sweep_jobs", "schedule": 30},
        "send-digests": {"task": "sarlab.send_digests", "schedule": 300},
        "send-notices": {"task": "reports.send_notices", "schedule": 30},
        "tidy": {"task": "records.tidy", "schedule": 3600},
        "prune-broker": {"task": "sarlab.prune_broker", "schedule": 3600},
    },
)
app.set_default()


def uses_broker_file() -> bool:
    return bool(app.conf.broker_url == f"sqla+sqlite:///{settings.BROKER_FILE}")


@app.task(name="sarlab.prune_broker")
def prune_broker() -> None:
    """Kombu only hides a delivered message, so its file would grow for ever."""
    if uses_broker_file():
        with closing(sqlite3.connect(settings.BROKER_FILE, timeout=30)) as broker, broker:
            broker.execute("DELETE FROM kombu_message WHERE NOT visible")


@app.task(name="sarlab.send_digests")
def send_digests() -> None:
    from sarlab_site import digest  # needs the models, which load after this module

    digest.send_digests()
