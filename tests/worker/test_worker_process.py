"""`python -m worker` with real Celery, brokers and solvers."""

import json
import signal
import sys
from datetime import timedelta

import pytest
from sqlalchemy import text

from models.schema import Result
from tests.app.store.fixtures import add_job, on_embedded_only, on_servers_only
from tests.app.store.past_jobs import backdate
from tests.support.commands import BRAKE_MEAN, BRAKE_MEAN_OPTIMUM
from tests.support.plants import slow_plant
from tests.support.waiting import wait_for

QUICK_RECOVERY = {
    "LOTWISE_SWEEP_SECONDS": "0.2",
    "LOTWISE_RESEND_SECONDS": "0.5",
    "LOTWISE_WORKER_CONCURRENCY": "1",
    "LOTWISE_THREADS": "1",
}


@pytest.fixture
def start_worker(sandbox, environment, settings):
    command = [sys.executable, "-P", "-m", "worker"]
    return lambda name="worker": sandbox.start(command, name, environment | QUICK_RECOVERY)


def add_slow_job(jobs):
    return add_job(jobs, document=json.dumps(slow_plant()), time_limit_seconds=300)


@pytest.mark.parametrize(
    ("environment", "signal_number"),
    [("embedded", signal.SIGINT), ("servers", signal.SIGTERM)],
    indirect=["environment"],
)
def test_a_worker_solves_a_job_sent_twice_once_and_hands_the_next_back_when_stopped(
    start_worker, sandbox, jobs, queue, database, signal_number
):
    plant = json.loads(BRAKE_MEAN.read_text()) | {"options": {"time_limit_seconds": 600}}
    job_id = add_job(jobs, document=json.dumps(plant), time_limit_seconds=600)
    queue.send(job_id)
    queue.send(job_id)
    worker = start_worker()
    wait_for(lambda: jobs.get(job_id).finished_at and queue.depth() == 0, "the job's end", 120)

    assert (jobs.get(job_id).status, jobs.get(job_id).attempts) == ("succeeded", 1)
    result = Result.model_validate_json(jobs.result(job_id))
    assert result.expected_cost == pytest.approx(BRAKE_MEAN_OPTIMUM, rel=1e-4)
    with database.transaction() as session:
        products = session.scalars(
            text("SELECT product FROM schedule_entries ORDER BY period_number, position")
        ).all()
        cost = session.scalar(text("SELECT sum(value) FROM kpi_values WHERE name LIKE 'costs.%'"))
    assert products == [product for sequence in result.schedule["line"] for product in sequence]
    assert cost == pytest.approx(result.expected_cost)

    job_id = add_slow_job(jobs)
    wait_for(lambda: jobs.get(job_id).has_result and jobs.get(job_id).best_cost, "a plan", 120)
    worker.send_signal(signal_number)
    assert worker.wait(120) == 0
    assert (jobs.get(job_id).status, jobs.get(job_id).attempts) == ("queued", 0)
    wait_for(lambda: not sandbox.processes(), "the solver's death")


@on_embedded_only
def test_a_job_survives_a_killed_worker(start_worker, sandbox, database, jobs):
    job_id = add_slow_job(jobs)
    worker = start_worker()
    wait_for(lambda: jobs.get(job_id).has_result, "a first plan", 120)
    worker.kill()
    wait_for(lambda: not sandbox.processes(), "the solver's death")

    backdate(database, job_id, lease_expires_at=timedelta(seconds=1))
    start_worker("successor")
    wait_for(lambda: jobs.get(job_id).attempts == 2, "a second attempt")
    jobs.request_cancel(job_id)
    wait_for(lambda: jobs.get(job_id).status == "canceled", "the cancel")
    assert Result.model_validate_json(jobs.result(job_id)).stop_reason == "canceled"


@on_servers_only
def test_a_worker_rides_out_a_broker_restart(start_worker, jobs, dispatcher, redis_server):
    worker = start_worker()
    before = add_job(jobs, kind="future")
    wait_for(lambda: jobs.get(before).finished_at, "the worker's first job")
    redis_server.stop()
    try:
        during = add_job(jobs, kind="future")
        dispatcher.send_new(during)
    finally:
        redis_server.start()
    wait_for(lambda: jobs.get(during).finished_at, "the job that came in the outage")
    assert worker.poll() is None
