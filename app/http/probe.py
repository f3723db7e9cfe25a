"""Asks a server that may never answer."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import Generic, TypeVar

T = TypeVar("T")

# A scrape waits for at most three probes in a row, and Prometheus gives it ten seconds.
_PATIENCE_SECONDS = 2.0


class Probe(Generic[T]):
    """Runs one call at a time, and callers who come meanwhile share its answer.

    It has a thread of its own: in an outage, waiting requests hold all those of the API.
    """

    def __init__(self, ask: Callable[[], T]) -> None:
        self._ask = ask
        self._call: Future[T] | None = None

    async def answer(self) -> T:
        """Raises what the call raises, or TimeoutError while it goes on."""
        if self._call is None or self._call.done():
            self._call = Future()
            self._call.set_running_or_notify_cancel()
            # A daemon, so that a silent server cannot keep this process from ending.
            threading.Thread(target=self._run, args=(self._call,), daemon=True).start()
        return await asyncio.wait_for(asyncio.wrap_future(self._call), _PATIENCE_SECONDS)

    def _run(self, call: Future[T]) -> None:
        try:
            call.set_result(self._ask())
        except Exception as error:
            call.set_exception(error)
