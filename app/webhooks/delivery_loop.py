"""Sends the webhooks that are due. Each receiver has its own thread, so it delays only itself."""

import logging
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress

from app.logs import job_context
from app.settings import Settings
from app.store.database import Database, DatabaseUnavailable
from app.store.webhook_tables import DeliveryStatus
from app.threads import in_background
from app.webhooks.messages import Outcome
from app.webhooks.outbox import Claim, Outbox
from app.webhooks.sender import Sender

logger = logging.getLogger(__name__)

_LONGEST_LOOK_INTERVAL_SECONDS = 1.0
_FINISH_PATIENCE_SECONDS = 1.0
_EXIT_PATIENCE_SECONDS = 3.0


class DeliveryLoop:
    def __init__(self, database: Database, settings: Settings, stopping: threading.Event) -> None:
        self._outbox = Outbox(database, settings)
        self._sender = Sender(settings.webhook_hosts, settings.webhook_timeout_seconds)
        self._interval_seconds = min(settings.sweep_seconds, _LONGEST_LOOK_INTERVAL_SECONDS)
        self._stopping = stopping
        # Both by webhook id.
        self._threads: dict[str, threading.Thread] = {}
        self._claims: dict[str, Claim] = {}

    def run(self) -> None:
        """Deliver until told to stop, then hand back what is still under way."""
        while not self._stopping.is_set():
            with _surviving_errors():
                self._start_threads()
            self._stopping.wait(self._interval_seconds)
        deadline = time.monotonic() + _FINISH_PATIENCE_SECONDS
        for thread in self._threads.values():
            thread.join(max(0, deadline - time.monotonic()))
        with _surviving_errors():
            for claim in self._claims.copy().values():
                self._outbox.hand_back(claim)

    def _start_threads(self) -> None:
        self._threads = {key: thread for key, thread in self._threads.items() if thread.is_alive()}
        for webhook_id in self._outbox.webhooks_with_work():
            if webhook_id not in self._threads:
                thread = threading.Thread(target=self._drain, args=(webhook_id,), daemon=True)
                thread.start()
                self._threads[webhook_id] = thread

    def _drain(self, webhook_id: str) -> None:
        with _surviving_errors():
            while not self._stopping.is_set() and (claim := self._outbox.claim(webhook_id)):
                self._claims[webhook_id] = claim
                try:
                    with job_context(claim.job_id):
                        outcome = self._sender.send(claim.message)
                        _log(webhook_id, claim, outcome, self._record(claim, outcome))
                finally:
                    del self._claims[webhook_id]

    def _record(self, claim: Claim, outcome: Outcome) -> DeliveryStatus | None:
        """Wait out an outage: an outcome that is not stored means a second sending."""
        while True:
            with suppress(DatabaseUnavailable):
                return self._outbox.record(claim, outcome)
            if self._stopping.wait(self._interval_seconds):
                return None


@contextmanager
def delivering_webhooks(settings: Settings) -> Iterator[None]:
    """Deliver during the block, on connections that no job or sweep has to wait for."""
    database = Database(settings.database_url)

    def deliver(stopping: threading.Event) -> None:
        DeliveryLoop(database, settings, stopping).run()

    with closing(database), in_background(deliver, _EXIT_PATIENCE_SECONDS):
        yield


@contextmanager
def _surviving_errors() -> Iterator[None]:
    try:
        yield
    except DatabaseUnavailable as error:
        # The sweep has already warned of it.
        logger.debug("Webhooks are waiting for the database: %s", error)
    except Exception:
        logger.exception("Webhooks could not be delivered")


def _log(webhook_id: str, claim: Claim, outcome: Outcome, status: DeliveryStatus | None) -> None:
    """Names no URL and no answer, since either may hold a secret of the receiver's."""
    logger.log(
        logging.INFO if outcome.accepted else logging.WARNING,
        "Delivery %s to webhook %s: %s (%s)",
        claim.message.id,
        webhook_id,
        status or "not recorded",
        f"HTTP {outcome.status_code}" if outcome.status_code else "no answer; see the delivery log",
    )
