from app.store.leases import LeaseStore
from tests.app.queue.test_dispatch import take_message
from tests.app.store.fixtures import add_job, changed, on_embedded_only
from tests.app.store.past_jobs import add_expired_job
from tests.support.waiting import wait_for
from worker import sweep


def test_a_lapsed_job_is_queued_and_sent(database, settings, jobs, leases, dispatcher, queue):
    job_id = add_job(jobs)
    LeaseStore(database, changed(settings, lease_seconds=-1)).claim(job_id)
    sweep.sweep(leases, dispatcher)
    assert jobs.get(job_id).status == "queued"
    assert take_message(queue) == job_id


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
