"""Faults in the middle of a batch, on Postgres and Redis, with one worker that has two slots."""

import signal
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.drills import orders
from tests.drills.batch import DELETED
from tests.drills.stack import server_stack
from tests.support.leases import leased_jobs
from tests.support.waiting import wait_for


@pytest.fixture
def build_stack():
    return server_stack


def wait_for_attempt(stack, job_id, number):
    wait_for(lambda: stack.job(job_id).attempts >= number, f"attempt {number}")


def wait_for_empty_broker(stack):
    """Jobs also run without messages, so only this shows that the worker listens."""
    stack.queue.send("no such job")
    wait_for(lambda: stack.queue.depth() == 0, "the worker to take every message")


def let_finish(stack):
    """Open the gate, and wait until the solvers of a frozen worker have written their results."""
    stack.gate.open()
    wait_for(lambda: not stack.solvers(), "the results")


def test_killed_solvers(stack, batch):
    victim = batch.in_mid_solve()
    stack.kill_solvers()
    batch.cancel_once_resumed(victim)
    batch.verify({victim: "canceled"})


def test_a_killed_worker(stack, batch):
    victim = batch.under_way()
    stack.end_worker(signal.SIGKILL)
    wait_for(lambda: not stack.strays(), "its solvers to die with it")
    batch.let_leases_run_out()
    stack.start_worker()
    batch.verify()
    assert stack.job(victim).attempts == 2


def test_sigterm_during_a_solve(stack, batch):
    victim = batch.in_mid_solve()
    assert stack.end_worker(signal.SIGTERM) == 0
    assert stack.strays() == []
    assert (stack.job(victim).status, stack.job(victim).attempts) == ("queued", 0)
    stack.start_worker()
    batch.cancel_once_resumed(victim)
    batch.verify({victim: "canceled"})


def test_a_killed_api(stack, batch):
    victim = batch.under_way()
    stack.api.kill()
    stack.api.wait()
    batch.wait()
    stack.start_api()
    batch.verify()
    assert stack.audit.history(victim) == ["running", "succeeded"]


def test_a_worker_that_wakes_after_its_lease(stack, batch):
    victim = batch.under_way()
    with stack.frozen_worker():
        let_finish(stack)
        stack.gate.close()
        batch.let_leases_run_out()
        stack.start_worker()
        wait_for_attempt(stack, victim, 2)
    # It wakes still believing that the job is its own, and has a result for it.
    batch.verify()
    assert stack.audit.history(victim) == ["running", "queued", "running", "succeeded"]
    assert stack.end_worker(signal.SIGTERM, index=1) == 0


def test_redis_is_flushed_and_then_restarted(stack, batch):
    batch.under_way()
    with stack.frozen_worker():
        batch.submit(orders.small_plan())
        stack.queue.send("no such job")
        stack.redis.flush()
    stack.redis.stop()
    stack.redis.start()
    batch.verify()
    wait_for_empty_broker(stack)


def test_jobs_are_accepted_and_solved_while_the_broker_is_down(stack, batch):
    stack.redis.stop()
    batch.under_way()
    batch.verify()
    assert stack.http.get("/readyz").status_code == 503
    assert stack.end_worker(signal.SIGTERM) == 0
    stack.redis.start()
    stack.start_worker()
    wait_for_empty_broker(stack)


def test_postgres_is_down_for_longer_than_a_lease(stack, batch):
    victim = batch.under_way()
    outage, logged = "The sweep is waiting: DatabaseUnavailable", len(stack.worker_log())
    stack.postgres.stop()
    assert stack.http.get(f"/v1/jobs/{victim}").status_code == 503
    wait_for(lambda: outage in stack.worker_log()[logged:], "the sweep to meet the outage")
    with stack.frozen_worker():
        stack.postgres.start()
        batch.let_leases_run_out()
    batch.verify()
    assert stack.audit.history(victim) == ["running", "succeeded"]


def test_every_message_is_delivered_twice_and_again_after_the_end(stack, batch):
    batch.under_way()
    repeated = [row.id for row in stack.rows("SELECT id FROM jobs WHERE finished_at IS NULL")]
    for _ in range(2):
        for job_id in repeated:
            stack.queue.send(job_id)
        batch.wait()
    wait_for_empty_broker(stack)
    batch.verify()
    assert {stack.audit.history(job_id).count("running") for job_id in repeated} == {1}


def test_a_job_that_kills_its_worker_every_time_fails_alone(stack, batch):
    poison, neighbour = batch.hold(orders.endless_plan(), orders.small_plan())
    for attempt in (1, 2, 3):
        wait_for_attempt(stack, poison, attempt)
        if attempt < 3:
            wait_for_attempt(stack, neighbour, attempt)
        else:
            batch.submit(orders.analysis())
            time.sleep(0.5)  # Time for the free slot to take a job, if it wrongly could.
            assert leased_jobs(stack.engine) == [poison]
        stack.end_worker(signal.SIGKILL)
        batch.let_leases_run_out()
        if attempt == 2:  # The neighbour may take its last attempt first.
            stack.gate.open()
        stack.start_worker()
    batch.verify({poison: "attempts_exhausted"})
    assert stack.job(neighbour).attempts == 3
    assert "worker stopped responding" in stack.job(poison).error_message


def test_a_cancel_and_a_delete_arrive_while_the_results_are_being_stored(stack, batch):
    def blocked(statement):
        query = "SELECT 1 FROM pg_stat_activity WHERE wait_event_type = 'Lock' AND query LIKE :like"
        return len(stack.rows(query, like=statement))

    with ThreadPoolExecutor(2) as clients, stack.engine.connect() as gate:
        # Holds each worker thread inside the transaction that ends its job.
        gate.exec_driver_sql("LOCK TABLE schedule_entries IN SHARE MODE")
        canceled, deleted = (batch.submit(orders.small_plan()) for _ in range(2))
        batch.submit(orders.analysis())
        wait_for(lambda: blocked("INSERT INTO schedule_entries%") == 2, "both endings")
        cancel = clients.submit(stack.http.post, f"/v1/jobs/{canceled}/cancel")
        delete = clients.submit(stack.http.delete, f"/v1/jobs/{deleted}")
        wait_for(lambda: blocked("UPDATE jobs SET cancel_requested%"), "the cancel")
        wait_for(lambda: blocked("DELETE FROM jobs%"), "the delete")
    assert (cancel.result().json()["status"], delete.result().status_code) == ("succeeded", 204)
    batch.verify({deleted: DELETED})
    assert stack.rows("SELECT 1 FROM schedule_entries WHERE job_id = :id", id=deleted) == []


def test_the_results_arrive_just_after_a_cancel_and_a_delete(stack, batch):
    canceled, deleted = batch.hold(orders.small_plan(), orders.small_plan())
    batch.submit(orders.analysis())
    with stack.frozen_worker():
        assert stack.http.post(f"/v1/jobs/{canceled}/cancel").json()["status"] == "canceled"
        assert stack.http.delete(f"/v1/jobs/{deleted}").status_code == 204
        let_finish(stack)
    batch.verify({canceled: "canceled", deleted: DELETED})
    assert stack.rows("SELECT 1 FROM job_results WHERE job_id = :id", id=deleted) == []
