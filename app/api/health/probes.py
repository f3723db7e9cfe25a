"""Asks each part of the service whether it works. The answers name no host, user or path."""

import logging

from app.queue.client import BrokerUnavailable, JobQueue
from app.store.database import Database, DatabaseUnavailable
from app.store.migrate import is_migrated

logger = logging.getLogger(__name__)


def database_fault(database: Database) -> str | None:
    try:
        if is_migrated(database):
            return None
    except DatabaseUnavailable as error:
        logger.warning("The database cannot be reached: %s", error)
        return "The database cannot be reached."
    return (
        "The database's tables do not match this version. Run `lotwise migrate`, "
        "or upgrade this server if a newer one has migrated them."
    )


def broker_fault(queue: JobQueue) -> str | None:
    try:
        queue.depth()
    except BrokerUnavailable as error:
        logger.warning("The broker cannot be reached: %s", error)
        return "The broker cannot be reached."
    return None
