from datetime import timedelta

from sqlalchemy import select

from app.store.endings import Ending
from app.store.jobs import NewJob
from app.store.retention import delete_expired
from app.store.tables import JobRow, JobStatus, KpiRow, RequestRow, ResultRow, ScheduleRow
from tests.app.store.fixtures import add_job
from tests.app.store.past_jobs import LONG, add_expired_job, add_solved_job, backdate


def test_only_jobs_that_ended_long_ago_are_deleted_with_their_parts(database, jobs, leases):
    expired = add_expired_job(database, jobs, leases)
    queued, running, ended_lately = add_job(jobs), add_job(jobs), add_solved_job(jobs, leases)
    leases.claim(running)
    for job_id in (queued, running, ended_lately):
        backdate(database, job_id, created_at=LONG)
    backdate(database, ended_lately, finished_at=timedelta(days=29))

    assert delete_expired(database, days=10**12, limit=10) == []
    assert delete_expired(database, days=30, limit=10) == [expired]

    assert {job.id for job in jobs.page(10)} == {queued, running, ended_lately}
    with database.transaction() as session:
        for table in (RequestRow, ResultRow, ScheduleRow, KpiRow):
            owners = set(session.scalars(select(table.job_id)))
            assert ended_lately in owners and expired not in owners


def test_an_open_analysis_keeps_its_finished_chunks(database, jobs, leases):
    jobs.create(NewJob("gap", "{}", 60, chunk_seconds=(1, 1)))
    with database.transaction() as session:
        chunk = session.scalar(select(JobRow.id).where(JobRow.priority == 1))
    leases.finish(leases.claim(chunk), Ending(JobStatus.SUCCEEDED, "{}"))
    backdate(database, chunk, created_at=LONG, finished_at=LONG)
    assert delete_expired(database, days=30, limit=10) == []
