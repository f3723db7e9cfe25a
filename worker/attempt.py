"""One attempt at a job: watch its child process, keep its lease and store what comes back."""

import json
import logging
import math
import threading
import time
from collections.abc import Callable
from contextlib import closing
from functools import partial

from app.settings import Settings
from app.store.chunks import CHUNK_KIND
from app.store.database import DatabaseUnavailable
from app.store.endings import Ending, failure
from app.store.leases import Lease, LeaseLost, LeaseStore
from app.store.tables import JobStatus
from app.threads import in_background
from models.schema import Progress
from worker.child.memory import outgrows
from worker.child.process import ChildProcess
from worker.child.protocol import Assignment, Topic
from worker.child.template import Template

logger = logging.getLogger(__name__)

_TICK_SECONDS = 0.25
_CHUNK_TICK_SECONDS = 1.0
_CANCEL_GRACE_SECONDS = 0.75
_OVERRUN_SHARE = 0.1
# Imports and a first compilation can be slow, and a late plan is better than none.
_PATIENCE_WITHOUT_PLAN = 12


class Attempt:
    def __init__(
        self, lease: Lease, leases: LeaseStore, settings: Settings, stopping: threading.Event
    ) -> None:
        self._lease = lease
        self._leases = leases
        self._settings = settings
        self._stopping = stopping
        self._reports: dict[Topic, str] = {}
        self._unstored_plan: str | None = None
        self._clock_start = time.monotonic()
        self._canceled_at = math.inf
        self._database_is_down = False
        self._outgrew_memory = False

    def run(self, handler: str, template: Template) -> None:
        assignment = Assignment(handler, self._lease.document, self._settings.threads)
        try:
            exit_description = self._solve(assignment, template)
            self._persist(lambda: self._conclude(exit_description))
        except LeaseLost:
            logger.info("%s was deleted, canceled or taken over", self._lease.label)

    def _solve(self, assignment: Assignment, template: Template) -> str:
        """Collect the child's reports, and say how it ended if it gave no result."""
        try:
            with closing(ChildProcess(template, assignment)) as child:
                # A thread of its own, because this one may be waiting for the database.
                with in_background(partial(self._limit_memory, child)):
                    self._watch(child)
                exit_description = child.kill()
                self._collect(child)
        except OSError as error:
            return f"the solver process could not be started ({error.strerror})"
        return exit_description

    def _limit_memory(self, child: ChildProcess, done: threading.Event) -> None:
        if outgrows(child, self._settings.memory_limit_mb, done):
            self._outgrew_memory = True
            child.kill()

    def _watch(self, child: ChildProcess) -> None:
        tick = _TICK_SECONDS
        if self._lease.kind == CHUNK_KIND:  # It has no progress to show and no plan to hand in.
            tick = max(tick, min(_CHUNK_TICK_SECONDS, self._settings.lease_seconds / 8))
        while not child.wait(tick):
            self._collect(child)
            if self._stopping.is_set() or self._is_overdue():
                return
            if self._renew() and not self._is_canceled():
                self._canceled_at = time.monotonic()
                child.ask_to_stop()
            if time.monotonic() > self._canceled_at + _CANCEL_GRACE_SECONDS:
                return

    def _collect(self, child: ChildProcess) -> None:
        reports = child.take_reports()
        if Topic.STARTED in reports:
            self._clock_start = time.monotonic()
        if Topic.TRACEBACK in reports:
            logger.error("%s crashed: %s", self._lease.label, json.loads(reports[Topic.TRACEBACK]))
        self._unstored_plan = reports.get(Topic.BEST_SO_FAR, self._unstored_plan)
        self._reports |= reports

    def _renew(self) -> bool:
        """Return whether a cancel is waiting. The solver carries on through an outage."""
        try:
            cancel_requested = self._leases.renew(
                self._lease, self._progress(), self._unstored_plan
            )
        except DatabaseUnavailable as error:
            if not self._database_is_down:
                logger.warning("%s cannot renew its lease: %s", self._lease.label, error)
            self._database_is_down = True
            return False
        self._database_is_down = False
        self._unstored_plan = None
        return cancel_requested

    def _conclude(self, exit_description: str) -> None:
        if self._unstored_plan is not None and Topic.RESULT not in self._reports:
            self._leases.renew(self._lease, best_so_far=self._unstored_plan)
        label = self._lease.label
        if ending := self._ending():
            self._leases.finish(self._lease, ending, self._progress())
            logger.info("%s %s", label, ending.status)
        elif self._stopping.is_set():
            self._leases.hand_back(self._lease)
            logger.info("%s was handed back to the queue", label)
        else:
            self._leases.abandon(self._lease, exit_description)
            logger.warning("%s lost an attempt: %s", label, exit_description)

    def _ending(self) -> Ending | None:
        """How the job ends, or None if this attempt was cut short."""
        result = self._reports.get(Topic.RESULT)
        if self._is_canceled():
            return Ending(JobStatus.CANCELED, result)
        if result is not None:
            return Ending(JobStatus.SUCCEEDED, result)
        if Topic.ERROR in self._reports:
            return failure(**json.loads(self._reports[Topic.ERROR]))
        if self._outgrew_memory:
            return failure(
                "out_of_memory",
                f"The solver needed more than its {self._settings.memory_limit_mb} MB of memory. "
                "Use fewer scenarios, products or periods, or raise LOTWISE_MEMORY_LIMIT_MB.",
            )
        if not self._is_overdue():
            return None
        if Topic.BEST_SO_FAR in self._reports:
            return Ending(JobStatus.SUCCEEDED)
        return failure(
            "deadline_exceeded",
            "The solver ran far past its time limit and found no plan. "
            "Raise options.time_limit_seconds or use fewer scenarios.",
        )

    def _persist(self, write: Callable[[], None]) -> None:
        """Retry through an outage, so that it wastes no solve. No other job could start anyway."""
        while True:
            try:
                return write()
            except DatabaseUnavailable:
                if self._stopping.wait(_TICK_SECONDS):
                    raise

    def _progress(self) -> Progress | None:
        report = self._reports.get(Topic.PROGRESS)
        return None if report is None else Progress.model_validate_json(report)

    def _is_canceled(self) -> bool:
        return math.isfinite(self._canceled_at)

    def _is_overdue(self) -> bool:
        patience = 1 if Topic.BEST_SO_FAR in self._reports else _PATIENCE_WITHOUT_PLAN
        allowed = (
            self._lease.time_limit_seconds * (1 + _OVERRUN_SHARE)
            + self._settings.overrun_seconds * patience
        )
        return time.monotonic() > self._clock_start + allowed
