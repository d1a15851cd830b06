"""The worker or the scheduler, as a child of `serve`: `python -m sarlab_site.background worker`."""

import os
import signal
import sys
import threading
import warnings

import django
from celery.exceptions import SecurityWarning


def _stop_with_parent() -> None:
    """The parent holds our standard input open, so its end means that the parent is gone."""
    os.read(sys.stdin.fileno(), 1)
    os.kill(os.getpid(), signal.SIGTERM)


def main(role: str) -> None:
    django.setup()
    from kombu.transport.sqlalchemy import Transport

    from sarlab_site.celery import app

    # Celery's warning about root advises an option that `serve` does not have.
    warnings.filterwarnings("ignore", category=SecurityWarning)
    Transport.polling_interval = 0.1  # as a transport option it would reach SQLAlchemy, and fail
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    if role == "worker":
        alone = ["--without-mingle", "--without-gossip", "--without-heartbeat"]
        # Each bench holds a thread for as long as it scans.
        app.start(["--quiet", "worker", "--pool=threads", "--concurrency=8", *alone])
    else:
        # The schedule is short intervals only, so there is nothing to keep between starts.
        app.start(["--quiet", "beat", "--scheduler=celery.beat:Scheduler"])


if __name__ == "__main__":
    main(sys.argv[1])
