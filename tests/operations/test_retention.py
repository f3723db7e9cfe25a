from datetime import timedelta

from sqlalchemy import select

from app.store.endings import Ending
from app.store.jobs import NewJob
from app.store.retention import delete_expired
from app.store.tables import JobRow, JobStatus, KpiRow, RequestRow, ResultRow, ScheduleRow
from tests.app.store.fixtures import add_job, changed, on_embedded_only
from tests.operations.stored import add_solved_job, backdate
from tests.support.waiting import wait_for
from worker import sweep

LONG = timedelta(days=31)


def add_expired_job(database, jobs, leases):
    job_id = add_solved_job(jobs, leases)
    backdate(database, job_id, created_at=LONG, finished_at=LONG)
    return job_id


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


@on_embedded_only
def test_a_backlog_goes_in_batches_and_then_the_sweep_rests(database, jobs, leases, monkeypatch):
    monkeypatch.setattr(sweep, "_RETENTION_BATCH", 2)
    for _ in range(3):
        add_expired_job(database, jobs, leases)
    short_pause = sweep.sweep_expired(database, days=30)
    assert len(jobs.page(10)) == 1
    long_pause = sweep.sweep_expired(database, days=30)
    assert jobs.page(10) == []
    assert short_pause < 60 < long_pause


@on_embedded_only
def test_without_the_setting_every_job_is_kept(settings, database, jobs, leases):
    job_id = add_expired_job(database, jobs, leases)
    with sweep.enforcing_retention(settings):
        pass
    assert jobs.get(job_id) is not None
    with sweep.enforcing_retention(changed(settings, retention_days=30)):
        wait_for(lambda: jobs.get(job_id) is None, "the job to be deleted")


@on_embedded_only
def test_a_worker_applies_the_setting(environment, database, jobs, leases, sandbox):
    job_id = add_expired_job(database, jobs, leases)
    sandbox.start(["lotwise", "worker"], "worker", {**environment, "LOTWISE_RETENTION_DAYS": "30"})
    wait_for(lambda: job_id in sandbox.read("worker.err"), "the deletion to be logged")
    assert jobs.get(job_id) is None
