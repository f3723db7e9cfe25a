"""Takes waiting jobs straight from the database, so that work goes on without the broker."""

import logging
import threading

from worker.runner import JobRunner

logger = logging.getLogger(__name__)


def poll_until(stopping: threading.Event, runner: JobRunner, interval_seconds: float) -> None:
    while not stopping.wait(interval_seconds):
        try:
            while runner.run_next():
                pass
        except Exception:
            logger.exception("Polling for a job failed")
