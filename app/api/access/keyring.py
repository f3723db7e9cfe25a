"""The keys, kept in memory for a moment so that a poll costs no second query."""

import math
import time

from fastapi.concurrency import run_in_threadpool

from app.store.keys import KEY_CACHE_SECONDS, KeyStore, key_digest
from app.store.tables import KeyRow


class Keyring:
    """Once its copy is stale and the database is down, it raises DatabaseUnavailable."""

    def __init__(self, store: KeyStore) -> None:
        self._store = store
        self._by_digest: dict[str, KeyRow] = {}
        self._read_at = -math.inf
        self._has_seen_a_key = False

    async def is_key_required(self) -> bool:
        if not self._has_seen_a_key:
            await self._refresh()
        return self._has_seen_a_key

    async def find(self, key: str) -> KeyRow | None:
        await self._refresh()
        # The time that a look-up by digest takes says nothing about any key.
        return self._by_digest.get(key_digest(key))

    async def _refresh(self) -> None:
        now = time.monotonic()
        if now - self._read_at < KEY_CACHE_SECONDS:
            return
        rows = await run_in_threadpool(self._store.all)
        # A slow, earlier read must not bring a revoked key back.
        if now > self._read_at:
            self._by_digest, self._read_at = {row.digest: row for row in rows}, now
            self._has_seen_a_key |= bool(rows)
