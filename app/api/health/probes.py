"""Asks each part of the service whether it works. The answers name no host, user or path."""

import asyncio
import logging
from functools import partial

from app.http.probe import Probe
from app.queue.client import BrokerUnavailable, JobQueue
from app.store.database import Database, DatabaseUnavailable
from app.store.migrate import is_migrated

logger = logging.getLogger(__name__)


class Probes:
    def __init__(self, database: Database, queue: JobQueue) -> None:
        self._is_migrated = Probe(partial(is_migrated, database))
        self._depth = Probe(queue.depth)

    async def faults(self) -> dict[str, str | None]:
        database, broker = await asyncio.gather(self._database_fault(), self.broker_fault())
        return {"database": database, "broker": broker}

    async def broker_fault(self) -> str | None:
        try:
            await self._depth.answer()
        except (BrokerUnavailable, TimeoutError) as error:
            return _unreachable("broker", error)
        return None

    async def _database_fault(self) -> str | None:
        try:
            if await self._is_migrated.answer():
                return None
        except (DatabaseUnavailable, TimeoutError) as error:
            return _unreachable("database", error)
        return (
            "The database's tables do not match this version. Run `lotwise migrate`, "
            "or upgrade this server if a newer one has migrated them."
        )


def _unreachable(part: str, error: Exception) -> str:
    logger.warning("The %s cannot be reached: %s", part, str(error) or "no answer in time")
    return f"The {part} cannot be reached."
