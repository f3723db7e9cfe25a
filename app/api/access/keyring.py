"""The keys, kept in memory for a moment so that a poll costs no second query."""

import logging
import math
import time

from fastapi.concurrency import run_in_threadpool

from app.http.probe import Probe
from app.store.database import DatabaseUnavailable
from app.store.keys import KEY_CACHE_SECONDS, KeyStore, key_digest
from app.store.tables import KeyRow

logger = logging.getLogger(__name__)

_Reading = tuple[float, list[KeyRow]]


class Keyring:
    """It answers from its last reading, so refresh it first."""

    def __init__(self, store: KeyStore) -> None:
        self._store = store
        self._probe = Probe(self._read)
        self._by_digest: dict[str, KeyRow] = {}
        self._read_at = -math.inf
        self.is_key_required = False

    @property
    def was_ever_read(self) -> bool:
        return self._read_at > -math.inf

    def find(self, key: str) -> KeyRow | None:
        # The time that a look-up by digest takes says nothing about any key.
        return self._by_digest.get(key_digest(key))

    async def refresh(self) -> None:
        """Raises DatabaseUnavailable."""
        if self._is_stale(time.monotonic()):
            self._keep(await run_in_threadpool(self._read))

    async def try_to_refresh(self) -> bool:
        """Waits only briefly, and returns whether the keys are now up to date."""
        asked_at = time.monotonic()
        try:
            # A reading that another caller began may be too old for this one.
            while self._is_stale(asked_at):
                self._keep(await self._probe.answer())
        except (DatabaseUnavailable, TimeoutError) as error:
            logger.warning("The keys cannot be read: %s", str(error) or "no answer in time")
            return False
        return True

    def _is_stale(self, now: float) -> bool:
        return now - self._read_at > KEY_CACHE_SECONDS

    def _read(self) -> _Reading:
        return time.monotonic(), self._store.all()

    def _keep(self, reading: _Reading) -> None:
        began, rows = reading
        # A slow, earlier read must not bring a revoked key back.
        if began > self._read_at:
            self._by_digest, self._read_at = {row.digest: row for row in rows}, began
            self.is_key_required |= bool(rows)
