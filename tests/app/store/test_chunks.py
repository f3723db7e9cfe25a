import json

from sqlalchemy import select

from app.store.endings import Ending, failure
from app.store.jobs import NewJob
from app.store.leases import LeaseStore
from app.store.tables import AWAITS_WORKER, JobRow, JobStatus
from tests.app.store.fixtures import add_job, changed


def add_analysis(jobs, chunks=2):
    return jobs.create(NewJob("value", '{"a":1}', 60, chunk_seconds=[1] * chunks))[0].id


def waiting(database):
    with database.transaction() as session:
        query = select(JobRow.id).where(AWAITS_WORKER).order_by(JobRow.priority, JobRow.created_at)
        return session.scalars(query).all()


def succeed(leases, lease, output):
    leases.finish(lease, Ending(JobStatus.SUCCEEDED, json.dumps({"output": output})))


def test_outputs_are_gathered_in_order_and_then_removed(jobs, leases, database):
    analysis = add_analysis(jobs)
    assert leases.claim(analysis) is None
    first, second = map(leases.claim, waiting(database))
    assert json.loads(second.document) == {"kind": "value", "question": {"a": 1}, "index": 1}
    succeed(leases, second, "b")
    assert (jobs.get(analysis).status, jobs.get(analysis).chunks_done) == ("running", 1)
    assert [job.id for job in jobs.page(10)] == [analysis]
    succeed(leases, first, "a")
    (gather,) = map(leases.claim, waiting(database))
    assert json.loads(gather.document)["chunks"] == [{"output": "a"}, {"output": "b"}]
    succeed(leases, gather, "all")
    assert (jobs.get(analysis).status, jobs.result(analysis)) == ("succeeded", '{"output": "all"}')
    assert jobs.get(first.job_id) is None


def test_a_lapsed_lease_repeats_only_its_own_chunk(jobs, leases, database, settings):
    analysis = add_analysis(jobs)
    done, lost = waiting(database)
    succeed(leases, leases.claim(done), "a")
    LeaseStore(database, changed(settings, lease_seconds=-1)).claim(lost)
    assert leases.recover_lapsed() == waiting(database) == [lost]
    assert jobs.get(analysis).chunks_done == 1


def test_a_failed_chunk_fails_the_analysis(jobs, leases, database):
    analysis = add_analysis(jobs)
    leases.finish(leases.claim(waiting(database)[0]), failure("planning_error", "No plan."))
    assert (jobs.get(analysis).status, jobs.get(analysis).error_message) == ("failed", "No plan.")
    assert waiting(database) == []


def test_cancel_and_delete_take_the_chunks_along(jobs, leases, database):
    canceled = add_analysis(jobs)
    running = leases.claim(waiting(database)[0])
    jobs.request_cancel(canceled)
    jobs.delete(add_analysis(jobs))
    assert (jobs.get(canceled).status, jobs.get(running.job_id)) == ("canceled", None)
    assert waiting(database) == []


def test_a_plan_and_a_new_analysis_go_before_a_long_one(jobs, leases, database):
    add_analysis(jobs, chunks=3)
    first, second, third = waiting(database)
    leases.claim(first)
    later = add_analysis(jobs, chunks=1)
    assert jobs.get(leases.turn_of(second)).parent_id == later
    plan = add_job(jobs)
    assert leases.turn_of(third) == plan
    assert leases.turn_of(plan) == plan
    # Its lease may lapse a moment later, and it must not then go before the plan.
    assert leases.claim(third)
    assert leases.turn_of(third) is None


def test_a_long_analysis_does_not_flood_the_broker(jobs, queue, dispatcher):
    add_analysis(jobs, chunks=200)
    for _ in range(2):
        dispatcher.send_chunks()
    assert queue.depth() == 32
