"""Jobs with a past."""

from datetime import UTC, datetime, timedelta

from sqlalchemy import update

from app.store.endings import Ending
from app.store.tables import JobRow, JobStatus
from tests.app.store.fixtures import add_job, plan_document

LONG = timedelta(days=31)


def add_solved_job(jobs, leases) -> str:
    job_id = add_job(jobs)
    leases.finish(leases.claim(job_id), Ending(JobStatus.SUCCEEDED, plan_document(7, "optimal")))
    return job_id


def backdate(database, job_id, **ages: timedelta) -> None:
    now = datetime.now(UTC)
    times = {column: now - age for column, age in ages.items()}
    with database.transaction() as session:
        session.execute(update(JobRow).where(JobRow.id == job_id).values(times))


def add_expired_job(database, jobs, leases):
    job_id = add_solved_job(jobs, leases)
    backdate(database, job_id, created_at=LONG, finished_at=LONG)
    return job_id
