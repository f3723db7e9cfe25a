"""Jobs as their owner sees them: create, read, list, cancel and delete."""

import uuid
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import delete, func, select, tuple_, update
from sqlalchemy.exc import IntegrityError

from app.store import chunks
from app.store.database import Database, count_in_turn, current_time
from app.store.endings import CANCELED, end_job
from app.store.plan_rows import OUTLOOK_COST
from app.store.tables import JobRow, JobStatus, KpiRow, RequestRow, ResultRow

PLAN_KIND = "plan"

_WAITING = select(func.count()).where(JobRow.parent_id.is_(None), JobRow.status == JobStatus.QUEUED)


class TooManyWaiting(Exception):
    """The queue has no room for another job."""


class IdempotencyKeyReused(Exception):
    """The key already belongs to a job with another request."""


@dataclass(frozen=True)
class Idempotency:
    """A client's key, and a digest of the request that came with it."""

    key: str
    digest: str


@dataclass(frozen=True)
class NewJob:
    kind: str
    document: str
    time_limit_seconds: float
    name: str | None = None
    external_ref: str | None = None
    plant_id: str | None = None
    plant_revision: int | None = None
    idempotency: Idempotency | None = None
    chunk_seconds: Sequence[float] = ()  # of an analysis: each chunk's solver time


class JobStore:
    def __init__(self, database: Database, max_queued_jobs: int | None = None) -> None:
        self._database = database
        self._max_queued_jobs = max_queued_jobs

    def create(self, new: NewJob) -> tuple[JobRow, bool]:
        """Return the job, and whether it is new rather than the earlier one with the same key."""
        if new.idempotency is None:
            return self._insert(new), True
        if earlier := self.find_repeat(new.idempotency):
            return earlier, False
        try:
            return self._insert(new), True
        except IntegrityError:
            # The unique index settles a race between two requests with one key.
            if earlier := self.find_repeat(new.idempotency):
                return earlier, False
            return self._insert(new), True

    def find_repeat(self, idempotency: Idempotency) -> JobRow | None:
        """The job that was made with this key and request, if any."""
        with self._database.transaction() as session:
            job = session.scalar(select(JobRow).where(JobRow.idempotency_key == idempotency.key))
        if job is not None and job.request_digest != idempotency.digest:
            raise IdempotencyKeyReused
        return job

    def get(self, job_id: str) -> JobRow | None:
        with self._database.transaction() as session:
            return session.get(JobRow, job_id)

    def page(
        self,
        limit: int,
        *,
        status: JobStatus | None = None,
        external_ref: str | None = None,
        before: tuple[datetime, str] | None = None,
    ) -> list[JobRow]:
        """The newest jobs whose (created_at, id) is below `before`."""
        # Postgres takes the order from the index only if it starts with parent_id, null as that is.
        order = JobRow.parent_id.desc(), JobRow.created_at.desc(), JobRow.id.desc()
        query = select(JobRow).where(JobRow.parent_id.is_(None)).order_by(*order).limit(limit)
        if status is not None:
            query = query.where(JobRow.status == status)
        if external_ref is not None:
            query = query.where(JobRow.external_ref == external_ref)
        if before is not None:
            query = query.where(tuple_(JobRow.created_at, JobRow.id) < before)
        with self._database.transaction() as session:
            return list(session.scalars(query))

    def outlook_costs(self, jobs: Sequence[JobRow]) -> dict[str, float]:
        """By job id, for those that have ended with a plan that has an outlook."""
        ids = [job.id for job in jobs if job.finished_at and job.has_result]
        if not ids:
            return {}
        query = select(KpiRow).where(KpiRow.job_id.in_(ids), KpiRow.name == OUTLOOK_COST)
        with self._database.transaction() as session:
            return {row.job_id: row.value for row in session.scalars(query)}

    def request(self, job_id: str) -> str | None:
        """The input that the job works on, as JSON."""
        with self._database.transaction() as session:
            return session.scalar(select(RequestRow.document).where(RequestRow.job_id == job_id))

    def result(self, job_id: str) -> str | None:
        """The result, or the best so far, as JSON."""
        with self._database.transaction() as session:
            return session.scalar(select(ResultRow.document).where(ResultRow.job_id == job_id))

    def request_cancel(self, job_id: str) -> None:
        """Cancel a queued job, or ask a running job's worker to stop. An ended job is left."""
        with self._database.transaction() as session:
            session.execute(
                update(JobRow)
                .where(JobRow.id == job_id)
                .where(JobRow.status.in_([JobStatus.QUEUED, JobStatus.RUNNING]))
                .values(cancel_requested=True)
            )
            # An analysis has no worker of its own to wait for, and no partial result.
            is_analysis = (JobRow.status == JobStatus.RUNNING) & JobRow.chunk_count.is_not(None)
            end_job(
                session, job_id, CANCELED, only_if=(JobRow.status == JobStatus.QUEUED) | is_analysis
            )

    def force_cancel(self, job_id: str) -> None:
        """Cancel a running job without its worker, which thereby loses its lease."""
        with self._database.transaction() as session:
            end_job(session, job_id, CANCELED, only_if=JobRow.status == JobStatus.RUNNING)

    def delete(self, job_id: str) -> bool:
        """Remove a job and all its parts. Its worker, if any, thereby loses its lease."""
        with self._database.transaction() as session:
            removed = session.scalar(delete(JobRow).where(JobRow.id == job_id).returning(JobRow.id))
        return removed is not None

    def _insert(self, new: NewJob) -> JobRow:
        with self._database.transaction() as session:
            now = current_time(session)
            job = JobRow(
                id=str(uuid.uuid4()),
                kind=new.kind,
                status=JobStatus.QUEUED,
                name=new.name,
                external_ref=new.external_ref,
                plant_id=new.plant_id,
                plant_revision=new.plant_revision,
                time_limit_seconds=new.time_limit_seconds,
                idempotency_key=new.idempotency.key if new.idempotency else None,
                request_digest=new.idempotency.digest if new.idempotency else None,
                created_at=now,
                # The creator sends the first message; until then the sweep must not.
                sent_at=now,
                chunk_count=len(new.chunk_seconds) or None,
            )
            session.add(job)
            session.flush()
            most = self._max_queued_jobs
            if most is not None and count_in_turn(session, _WAITING, b"lw-admit") > most:
                raise TooManyWaiting
            session.add(RequestRow(job_id=job.id, document=new.document))
            chunks.add_chunks(session, job, new.chunk_seconds)
        return job
