"""Figures about the stored jobs, for monitoring. An analysis counts once; its chunks do not."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import timedelta

from sqlalchemy import func, select

from app.store.database import Database, current_time
from app.store.tables import JobRow, JobStatus

OPEN_STATUSES = (JobStatus.QUEUED, JobStatus.RUNNING)
FINAL_STATUSES = (JobStatus.SUCCEEDED, JobStatus.FAILED, JobStatus.CANCELED)

_RECENT_PERIOD = timedelta(hours=1)
_RECENT_JOBS = 1000
_IS_VISIBLE = JobRow.parent_id.is_(None)

JobCounts = Counter[tuple[JobStatus, str]]


@dataclass(frozen=True)
class RecentWork:
    solve_seconds: dict[str, list[float]]  # by kind, of the jobs that succeeded
    lost_attempts: int
    failures: int


def count_jobs(database: Database, statuses: Sequence[JobStatus]) -> JobCounts:
    """By status and kind. This reads every job that has one of the statuses."""
    query = (
        select(JobRow.status, JobRow.kind, func.count())
        .where(JobRow.status.in_(statuses), _IS_VISIBLE)
        .group_by(JobRow.status, JobRow.kind)
    )
    with database.transaction() as session:
        return Counter({(status, kind): count for status, kind, count in session.execute(query)})


def oldest_waiting_seconds(database: Database) -> float:
    """The age of the oldest queued job, or 0 if there is none."""
    query = select(JobRow.created_at).where(JobRow.status == JobStatus.QUEUED, _IS_VISIBLE)
    with database.transaction() as session:
        oldest = session.scalar(query.order_by(JobRow.parent_id, JobRow.created_at).limit(1))
        return max(0.0, (current_time(session) - oldest).total_seconds()) if oldest else 0.0


def recent_work(database: Database) -> RecentWork:
    """Of the newest jobs that a worker has taken, those that are open or have lately ended."""
    newest = (
        select(
            JobRow.kind,
            JobRow.status,
            JobRow.attempts,
            JobRow.error_code,
            JobRow.started_at,
            JobRow.finished_at,
        )
        .where(_IS_VISIBLE, JobRow.attempts > 0)
        # Postgres takes the order from the index only if it starts as the index does.
        .order_by(JobRow.parent_id.desc(), JobRow.created_at.desc())
        .limit(_RECENT_JOBS)
    )
    with database.transaction() as session:
        since = current_time(session) - _RECENT_PERIOD
        jobs = session.execute(newest).all()
    solve_seconds = defaultdict(list)
    lost_attempts = failures = 0
    for kind, status, attempts, error_code, started_at, finished_at in jobs:
        if finished_at is not None and finished_at < since:
            continue
        last_was_lost = started_at is None or error_code == "attempts_exhausted"
        lost_attempts += attempts if last_was_lost else attempts - 1
        failures += status == JobStatus.FAILED
        if status == JobStatus.SUCCEEDED and started_at and finished_at:
            solve_seconds[kind].append((finished_at - started_at).total_seconds())
    return RecentWork(dict(solve_seconds), lost_attempts, failures)
