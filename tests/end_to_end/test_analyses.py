import json
import signal
import time
from contextlib import closing

import pytest
from sqlalchemy import select

import lotwise
from app.store.database import Database
from app.store.tables import JobRow
from models.analysis.catalog import KINDS
from tests.end_to_end.client import Service
from tests.models.plants import case
from tests.support.waiting import wait_for

SMALL = case("small-1")


def start(service, kind, body):
    response = service.request("POST", f"/v1/analyses/{kind}", json=body)
    assert response.status_code == 202, response.text
    return response.headers["Location"]


def chunks(service, job):
    return service.request("GET", job).json()["chunks"]


def kill_within_a_chunk(worker, database_url):
    """Between two chunks, a worker has nothing to lose."""
    running = select(JobRow.id).where(JobRow.kind == "chunk", JobRow.status == "running")

    def frozen_with_a_chunk():
        worker.send_signal(signal.SIGSTOP)
        time.sleep(0.1)  # for a commit that was on its way
        with database.transaction() as session:
            both_work = len(session.scalars(running).all()) == 2
        if not both_work:
            worker.send_signal(signal.SIGCONT)
        return both_work

    with closing(Database(database_url)) as database:
        wait_for(frozen_with_a_chunk, "both workers to hold a chunk")
    worker.kill()


def test_every_kind_runs_as_a_job_and_answers_as_the_library_does(sandbox):
    service, schedule = Service(sandbox), lotwise.solve(SMALL).schedule
    settings = {
        "gap": {"batches": 3, "batch_size": 5},
        "sample-size": {"counts": [2, 4]},
        "sensitivity": {"sweeps": [{"parameter": "demand"}]},
        "evaluate": {"schedule": schedule},
        "compare": {"first": schedule, "second": schedule},
        "simulate": {"paths": 10},
    }
    jobs = {k: start(service, k, {"request": SMALL, **settings.get(k, {})}) for k in KINDS}
    results = {kind: service.final_result(job) for kind, job in jobs.items()}
    for kind, result in results.items():
        assert KINDS[kind].finding.model_validate(result)
    for kind in ("value", "gap", "sensitivity"):
        expected = lotwise.analyze(kind, SMALL, threads=1, **settings.get(kind, {}))
        assert results[kind] == expected.model_dump(mode="json")
    assert results["evaluate"]["expected_cost"] == pytest.approx(12296.39, abs=0.01)
    assert len(service.request("GET", "/v1/jobs").json()["items"]) == len(KINDS)
    assert service.request("GET", f"{jobs['gap']}/request").json()["batches"] == 3


def test_a_long_analysis_survives_a_killed_worker_and_lets_a_plan_pass(
    sandbox, postgres_server, redis_server
):
    redis_server.flush()
    settings = {
        "LOTWISE_DATABASE_URL": postgres_server.create_database(),
        "LOTWISE_BROKER_URL": redis_server.url,
        "LOTWISE_WORKER_CONCURRENCY": "1",
        "LOTWISE_LEASE_SECONDS": "2",
    }
    assert sandbox.run("lotwise", "migrate", settings=settings).returncode == 0
    workers = [sandbox.start(["lotwise", "worker"], name, settings) for name in ("one", "two")]
    service = Service(sandbox, settings=settings)
    job = start(service, "gap", {"request": case("brake"), "batches": 400})
    wait_for(lambda: chunks(service, job)["done"] >= 3, "some chunks")
    kill_within_a_chunk(workers[0], settings["LOTWISE_DATABASE_URL"])
    done = chunks(service, job)["done"]

    assert service.final_result(service.submit(SMALL))["status"] == "optimal"
    wait_for(lambda: service.request("GET", job).json()["attempts"] == 2, "the lost chunk's repeat")
    assert done <= chunks(service, job)["done"] < 400
    assert service.request("POST", f"{job}/cancel").json()["status"] == "canceled"
    assert service.request("GET", f"{job}/result").status_code == 409


def test_the_command_prints_the_contracts_fields(sandbox):
    ran = sandbox.run("lotwise", "analyze", "value", "-", stdin=json.dumps(SMALL))
    assert {"ev", "ws", "rp", "eev", "evpi", "vss", "ev_schedule"} <= set(json.loads(ran.stdout))
    refused = sandbox.run("lotwise", "analyze", "gap", "-", "--batches=1", stdin=json.dumps(SMALL))
    assert (refused.returncode, "batches: must be" in refused.stderr) == (2, True)
