"""What a worker does with a job's id."""

import logging
import threading
from collections.abc import Mapping

from app.queue.dispatch import Dispatcher
from app.settings import Settings
from app.store.chunks import CHUNK_KIND, GATHER_KIND
from app.store.database import DatabaseUnavailable
from app.store.endings import failure
from app.store.jobs import PLAN_KIND
from app.store.leases import LeaseStore
from worker.attempt import Attempt
from worker.child.pool import ChildPool

logger = logging.getLogger(__name__)

# The function that a child process runs for each kind of job.
HANDLERS = {
    PLAN_KIND: "worker.child.planning:solve_plan",
    CHUNK_KIND: "worker.child.analysis:run_chunk",
    GATHER_KIND: "worker.child.analysis:gather",
}


class JobRunner:
    def __init__(
        self,
        leases: LeaseStore,
        dispatcher: Dispatcher,
        settings: Settings,
        stopping: threading.Event,
        handlers: Mapping[str, str] = HANDLERS,
    ) -> None:
        self._leases = leases
        self._dispatcher = dispatcher
        self._settings = settings
        self._stopping = stopping
        self._handlers = handlers
        self._children = ChildPool()

    def close(self) -> None:
        self._children.close()

    def run(self, job_id: str) -> None:
        """Run the job if it is still queued. A repeated or stale message does nothing."""
        if self._stopping.is_set():
            self._dispatcher.mark_unsent(job_id)
            return
        try:
            self._claim_and_run(job_id)
        except DatabaseUnavailable as error:
            logger.warning("Job %s is left to the sweep: %s", job_id, error)

    def _claim_and_run(self, job_id: str) -> None:
        # The broker keeps no priorities, so a chunk gives its turn to a more urgent job.
        if urgent := self._leases.more_urgent_than(job_id):
            self._dispatcher.send_new(job_id)
            job_id = urgent
        lease = self._leases.claim(job_id)
        if lease is None:
            return
        if lease.kind not in self._handlers:
            message = f"The worker is too old to run a job of kind {lease.kind!r}. Upgrade it."
            self._leases.finish(lease, failure("unknown_kind", message))
            return
        logger.info("Job %s started", job_id)
        attempt = Attempt(lease, self._leases, self._settings, self._stopping)
        attempt.run(self._handlers[lease.kind], self._children)
        if lease.kind == CHUNK_KIND:
            self._dispatcher.send_chunks()
