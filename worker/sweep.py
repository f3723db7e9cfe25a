"""Finds jobs whose worker or message was lost. Every worker sweeps; overlap does no harm."""

import logging
import threading

from app.queue.client import BrokerUnavailable
from app.queue.dispatch import Dispatcher
from app.store.database import DatabaseUnavailable
from app.store.leases import LeaseStore

logger = logging.getLogger(__name__)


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
