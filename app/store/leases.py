"""Jobs as a worker sees them. It may write to a job only while it holds the job's lease."""

import uuid
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import ColumnElement, and_, select, update
from sqlalchemy.orm import Session

from app.settings import Settings
from app.store import chunks, results
from app.store.database import Database, current_time
from app.store.endings import CANCELED, Ending, end_job, failure
from app.store.tables import AWAITS_WORKER, JobRow, JobStatus, RequestRow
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


class LeaseStore:
    def __init__(self, database: Database, settings: Settings) -> None:
        self._database = database
        self._duration = timedelta(seconds=settings.lease_seconds)
        self._max_attempts = settings.max_attempts

    def more_urgent_than(self, job_id: str) -> str | None:
        """A waiting job that should run before this waiting one."""
        with self._database.transaction() as session:
            own = session.scalar(select(JobRow.priority).where(JobRow.id == job_id, AWAITS_WORKER))
            if not own:
                return None
            urgent = select(JobRow.id).where(AWAITS_WORKER, JobRow.priority < own)
            return session.scalar(urgent.order_by(JobRow.priority, JobRow.created_at).limit(1))

    def claim(self, job_id: str) -> Lease | None:
        """Start an attempt, or return None if the job is not queued."""
        token = uuid.uuid4().hex
        with self._database.transaction() as session:
            parent, now = chunks.lock_parent(session, job_id), current_time(session)
            job = session.scalar(
                update(JobRow)
                .where(JobRow.id == job_id, AWAITS_WORKER)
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
        return Lease(job_id, token, job.kind, document, job.time_limit_seconds)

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
        """Give up the attempts whose workers have gone silent, and return those jobs' ids."""
        with self._database.transaction() as session:
            has_lapsed = and_(
                JobRow.status == JobStatus.RUNNING, JobRow.lease_expires_at < current_time(session)
            )
            candidates = session.scalars(select(JobRow.id).where(has_lapsed)).all()
        recovered = []
        for job_id in candidates:
            with self._database.transaction() as session:
                chunks.lock_parent(session, job_id)
                job = session.scalar(
                    update(JobRow)
                    .where(JobRow.id == job_id, has_lapsed)
                    .values(lease_token=None)
                    .returning(JobRow)
                )
                if job is not None:
                    self._retry_or_end(session, job, cause="its worker stopped responding")
                    recovered.append(job_id)
        return recovered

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
