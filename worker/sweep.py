"""Finds jobs that were lost or have expired. Every worker sweeps; overlap does no harm."""

import logging
import threading
from contextlib import AbstractContextManager, closing, nullcontext
from functools import partial

from app.queue.client import BrokerUnavailable
from app.queue.dispatch import Dispatcher
from app.settings import Settings
from app.store.database import Database, DatabaseUnavailable
from app.store.leases import LeaseStore
from app.store.retention import delete_expired, delete_expired_deliveries
from app.threads import in_background

logger = logging.getLogger(__name__)

# Small batches with pauses, because SQLite lets nobody else write during one.
_RETENTION_BATCH = 100
_BETWEEN_BATCHES_SECONDS = 1.0
_BETWEEN_LOOKS_SECONDS = 600.0
_EXIT_PATIENCE_SECONDS = 1.0


def sweep(leases: LeaseStore, dispatcher: Dispatcher) -> None:
    for job_id in leases.recover_lapsed():
        logger.warning("Job %s lost an attempt: its lease ran out", job_id)
    for job_id in dispatcher.send_missing():
        logger.info("Job %s was sent by the sweep", job_id)


def sweep_until(
    stopping: threading.Event, leases: LeaseStore, dispatcher: Dispatcher, interval_seconds: float
) -> None:
    in_outage = False
    while not stopping.is_set():
        try:
            sweep(leases, dispatcher)
            in_outage = False
        except (DatabaseUnavailable, BrokerUnavailable) as error:
            if not in_outage:
                logger.warning("The sweep is waiting: %s: %s", type(error).__name__, error)
            in_outage = True
        except Exception:
            # If this thread died, lost jobs would stay lost while the worker looked healthy.
            logger.exception("The sweep failed")
        stopping.wait(interval_seconds)


def sweep_expired(database: Database, days: int) -> float:
    """Delete one batch, and return the seconds to wait before the next."""
    deleted = delete_expired(database, days, _RETENTION_BATCH)
    for job_id in deleted:
        logger.info("Job %s was deleted: it ended over %d days ago", job_id, days)
    deliveries = delete_expired_deliveries(database, days, _RETENTION_BATCH)
    has_more = _RETENTION_BATCH in (len(deleted), deliveries)
    return _BETWEEN_BATCHES_SECONDS if has_more else _BETWEEN_LOOKS_SECONDS


def enforcing_retention(settings: Settings) -> AbstractContextManager[None]:
    """Delete expired jobs during the block. A thread of its own cannot delay a job's recovery."""
    if settings.retention_days is None:
        return nullcontext()
    work = partial(_sweep_expired_until, settings.database_url, settings.retention_days)
    return in_background(work, _EXIT_PATIENCE_SECONDS)


def _sweep_expired_until(database_url: str, days: int, stopping: threading.Event) -> None:
    with closing(Database(database_url)) as database:
        while not stopping.is_set():
            pause = _BETWEEN_LOOKS_SECONDS
            try:
                pause = sweep_expired(database, days)
            except DatabaseUnavailable as error:
                logger.warning("Expired jobs will be deleted later: %s", error)
            except Exception:
                logger.exception("Expired jobs could not be deleted")
            stopping.wait(pause)
