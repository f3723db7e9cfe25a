"""Jobs as a worker sees them. It may write to a job only while it holds the job's lease."""

import time
import uuid
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import ColumnElement, and_, select, true, update
from sqlalchemy.orm import Session

from app.settings import Settings
from app.store import chunks, results
from app.store.database import Database, DatabaseUnavailable, current_time
from app.store.endings import CANCELED, Ending, end_job, failure
from app.store.tables import AWAITS_WORKER, NEXT_TO_RUN, JobRow, JobStatus, RequestRow
from models.schema import Progress

_PROGRESS_COLUMNS = {"best_cost", "lower_bound", "gap", "elapsed_seconds"}


class LeaseLost(Exception):
    """The job was deleted, ended by someone else or handed to another worker."""


@dataclass(frozen=True)
class Lease:
    """One attempt at a job. The token is new for each attempt, so a stale holder is fenced off."""

    job_id: str
    token: str
    kind: str
    document: str
    time_limit_seconds: float
    parent_id: str | None = None

    @property
    def label(self) -> str:
        """Its name in the log."""
        return f"{'Job' if self.parent_id is None else self.kind.capitalize()} {self.job_id}"


class LeaseStore:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._duration = timedelta(seconds=settings.lease_seconds)
        self._max_attempts = settings.max_attempts
        # A worker that dies takes an attempt from every job that it runs, guilty or not. So a job
        # that has lost attempts takes its last one alone, and cannot fail for another's fault.
        self._needs_own_worker = JobRow.attempts >= max(1, settings.max_attempts - 1)
        self._in_outage = False
        self._no_recovery_until = 0.0

    def most_urgent(self) -> str | None:
        """The waiting job that should run next."""
        with self._database.transaction() as session:
            return session.scalar(NEXT_TO_RUN.limit(1))

    def awaits_own_worker(self, job_id: str) -> bool:
        """Whether the job is waiting, and may only be claimed by a worker that runs no other."""
        query = select(JobRow.id).where(JobRow.id == job_id, AWAITS_WORKER, self._needs_own_worker)
        with self._database.transaction() as session:
            return session.scalar(query) is not None

    def turn_of(self, job_id: str) -> str | None:
        """Who gets this job's turn: itself or a more urgent job, and nobody unless it waits."""
        with self._database.transaction() as session:
            own = session.scalar(select(JobRow.priority).where(JobRow.id == job_id, AWAITS_WORKER))
            if own is None:
                return None
            urgent = own and session.scalar(NEXT_TO_RUN.where(JobRow.priority < own).limit(1))
            return urgent or job_id

    def claim(self, job_id: str, *, shared: bool = False) -> Lease | None:
        """Start an attempt. Return None if the job is not queued, or cannot share its worker."""
        token = uuid.uuid4().hex
        with self._database.transaction() as session:
            parent, now = chunks.lock_parent(session, job_id), current_time(session)
            job = session.scalar(
                update(JobRow)
                .where(JobRow.id == job_id, AWAITS_WORKER)
                .where(~self._needs_own_worker if shared else true())
                .values(
                    status=JobStatus.RUNNING,
                    attempts=JobRow.attempts + 1,
                    started_at=now,
                    lease_token=token,
                    lease_expires_at=now + self._duration,
                )
                .returning(JobRow)
            )
            if job is None:
                return None
            if parent is None:
                document = session.get_one(RequestRow, job_id).document
            else:
                document = chunks.begin(session, parent, job)
        return Lease(job_id, token, job.kind, document, job.time_limit_seconds, job.parent_id)

    def renew(
        self, lease: Lease, progress: Progress | None = None, best_so_far: str | None = None
    ) -> bool:
        """Extend the lease, store any news, and return whether a cancel is waiting."""
        with self._database.transaction() as session:
            job = self._hold(session, lease, progress)
            if best_so_far is not None:
                results.keep(session, job, best_so_far)
        return job.cancel_requested

    def finish(self, lease: Lease, ending: Ending, progress: Progress | None = None) -> None:
        with self._database.transaction() as session:
            chunks.lock_parent(session, lease.job_id)
            self._hold(session, lease, progress)
            end_job(session, lease.job_id, ending, only_if=_is_held(lease))

    def hand_back(self, lease: Lease) -> None:
        """Queue the job again because its worker is stopping. The attempt does not count."""
        with self._database.transaction() as session:
            chunks.lock_parent(session, lease.job_id)
            job = self._hold(session, lease)
            job.attempts -= 1
            self._retry_or_end(session, job, cause="its worker was stopped")

    def abandon(self, lease: Lease, cause: str) -> None:
        """Give up an attempt that crashed."""
        with self._database.transaction() as session:
            chunks.lock_parent(session, lease.job_id)
            self._retry_or_end(session, self._hold(session, lease), cause)

    def recover_lapsed(self) -> list[str]:
        """Give up the attempts whose workers have gone silent, and return those jobs' ids.

        No worker can renew while the database is down, so after an outage all get one more lease.
        """
        try:
            lapsed = self._find_lapsed()
            if self._in_outage:
                self._in_outage = False
                self._no_recovery_until = time.monotonic() + self._duration.total_seconds()
            if time.monotonic() < self._no_recovery_until:
                return []
            return [job_id for job_id in lapsed if self._recover(job_id)]
        except DatabaseUnavailable:
            self._in_outage = True
            raise

    def _find_lapsed(self) -> list[str]:
        with self._database.transaction() as session:
            return list(session.scalars(select(JobRow.id).where(_has_lapsed(session))))

    def _recover(self, job_id: str) -> bool:
        with self._database.transaction() as session:
            has_lapsed = _has_lapsed(session)
            chunks.lock_parent(session, job_id)
            job = session.scalar(
                update(JobRow)
                .where(JobRow.id == job_id, has_lapsed)
                .values(lease_token=None)
                .returning(JobRow)
            )
            if job is not None:
                self._retry_or_end(session, job, cause="its worker stopped responding")
        return job is not None

    def _hold(self, session: Session, lease: Lease, progress: Progress | None = None) -> JobRow:
        """Extend the lease, which also locks the job's row until the transaction ends."""
        figures = {} if progress is None else progress.model_dump(include=_PROGRESS_COLUMNS)
        job: JobRow | None = session.scalar(
            update(JobRow)
            .where(JobRow.id == lease.job_id, _is_held(lease))
            .values(lease_expires_at=current_time(session) + self._duration, **figures)
            .returning(JobRow)
        )
        if job is None:
            raise LeaseLost
        return job

    def _retry_or_end(self, session: Session, job: JobRow, cause: str) -> None:
        is_running = JobRow.status == JobStatus.RUNNING
        if job.cancel_requested:
            end_job(session, job.id, CANCELED, only_if=is_running)
        elif job.attempts >= self._max_attempts:
            message = f"The job was given up after {job.attempts} attempts. In the last, {cause}."
            end_job(session, job.id, failure("attempts_exhausted", message), only_if=is_running)
        else:
            job.status = JobStatus.QUEUED
            job.lease_token = job.lease_expires_at = job.sent_at = job.started_at = None


def _is_held(lease: Lease) -> ColumnElement[bool]:
    return JobRow.lease_token == lease.token


def _has_lapsed(session: Session) -> ColumnElement[bool]:
    return and_(JobRow.status == JobStatus.RUNNING, JobRow.lease_expires_at < current_time(session))
