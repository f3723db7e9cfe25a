"""What a worker does with a job's id."""

import logging
import threading
from collections.abc import Mapping
from contextlib import suppress

from app.logs import job_context
from app.queue.dispatch import Dispatcher
from app.settings import Settings
from app.store.chunks import CHUNK_KIND, GATHER_KIND
from app.store.database import DatabaseUnavailable
from app.store.endings import failure
from app.store.jobs import PLAN_KIND
from app.store.leases import Lease, LeaseStore
from worker.attempt import Attempt
from worker.child.template import Template
from worker.slots import Slots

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
        template: Template,
        handlers: Mapping[str, str] = HANDLERS,
    ) -> None:
        self._leases = leases
        self._dispatcher = dispatcher
        self._settings = settings
        self._stopping = stopping
        self._handlers = handlers
        self._template = template
        self._slots = Slots(settings.worker_concurrency, stopping)

    def run(self, job_id: str) -> None:
        """Run the job if it is still queued. A repeated or stale message does nothing."""
        with self._slots.one(wait=True) as has_slot:
            if not has_slot:
                self._dispatcher.mark_unsent(job_id)
                return
            try:
                # The broker keeps no priorities, so a chunk gives its turn to a more urgent job.
                if chosen := self._leases.turn_of(job_id):
                    if chosen != job_id:
                        self._dispatcher.send_new(job_id)
                    self._claim_and_run(chosen)
            except DatabaseUnavailable as error:
                logger.warning("Job %s is left to the sweep: %s", job_id, error)

    def run_next(self) -> bool:
        """Run the most urgent job without its message. Return whether there was room and a job."""
        # The sweep reports an outage.
        with self._slots.one(wait=False) as has_slot, suppress(DatabaseUnavailable):
            if has_slot and (job_id := self._leases.most_urgent()):
                self._claim_and_run(job_id)
                return True
        return False

    def _claim_and_run(self, job_id: str) -> None:
        if lease := self._leases.claim(job_id, shared=True):
            self._attempt(lease)
        elif self._leases.awaits_own_worker(job_id):
            self._run_alone(job_id)

    def _run_alone(self, job_id: str) -> None:
        with self._slots.all_others(lambda: self._leases.awaits_own_worker(job_id)) as is_alone:
            if not is_alone:
                self._dispatcher.mark_unsent(job_id)
            elif lease := self._leases.claim(job_id):
                self._attempt(lease)

    def _attempt(self, lease: Lease) -> None:
        with job_context(lease.parent_id or lease.job_id):
            if lease.kind not in self._handlers:
                message = f"The worker is too old to run a job of kind {lease.kind!r}. Upgrade it."
                self._leases.finish(lease, failure("unknown_kind", message))
                return
            logger.info("%s started", lease.label)
            attempt = Attempt(lease, self._leases, self._settings, self._stopping)
            attempt.run(self._handlers[lease.kind], self._template)
        if lease.kind == CHUNK_KIND:
            self._dispatcher.send_chunks()
