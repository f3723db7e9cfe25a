import json

import pytest
from sqlalchemy import NullPool, create_engine

import lotwise
from models.analysis.catalog import KINDS
from tests.end_to_end.client import Service
from tests.models.plants import case
from tests.support.leases import age_leases, leased_jobs
from tests.support.plants import slow_plant, unhurried
from tests.support.waiting import wait_for

SMALL = unhurried(case("small-1"))


def start(service, kind, body):
    response = service.request("POST", f"/v1/analyses/{kind}", json=body)
    assert response.status_code == 202, response.text
    return response.headers["Location"]


def chunks(service, job):
    return service.request("GET", job).json()["chunks"]


def listed_jobs(service):
    return len(service.request("GET", "/v1/jobs").json()["items"])


def test_every_kind_runs_as_a_job_and_answers_as_the_library_does(service):
    earlier, schedule = listed_jobs(service), lotwise.solve(SMALL).schedule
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
    assert listed_jobs(service) == earlier + len(KINDS)
    assert service.request("GET", f"{jobs['gap']}/request").json()["batches"] == 3


def test_a_long_analysis_survives_killed_workers_and_lets_a_plan_pass(
    sandbox, postgres_server, redis_server
):
    redis_server.flush()
    settings = {
        "LOTWISE_DATABASE_URL": postgres_server.create_database(),
        "LOTWISE_BROKER_URL": redis_server.url,
        "LOTWISE_WORKER_CONCURRENCY": "1",
        "LOTWISE_THREADS": "1",
    }
    assert sandbox.run("lotwise", "migrate", settings=settings).returncode == 0
    workers = [sandbox.start(["lotwise", "worker"], name, settings) for name in ("one", "two")]
    service = Service(sandbox, settings=settings)
    engine = create_engine(settings["LOTWISE_DATABASE_URL"], poolclass=NullPool)
    # Given a schedule, the first chunk has nothing to solve. The batches never end.
    endless = {"request": slow_plant(), "schedule": {"line": [["P0"]] * 12}}
    job = start(service, "gap", {**endless, "batches": 3, "batch_size": 1})
    wait_for(lambda: chunks(service, job)["done"] == 1, "the first chunk")
    wait_for(lambda: len(leased_jobs(engine)) == 2, "both workers to hold a batch")
    for worker in workers:
        worker.kill()
        worker.wait()
    age_leases(engine, leased_jobs(engine))
    plan = service.submit(SMALL)
    sandbox.start(["lotwise", "worker"], "three", settings)

    assert service.final_result(plan)["status"] == "optimal"
    wait_for(lambda: service.request("GET", job).json()["attempts"] == 2, "a lost chunk's repeat")
    assert chunks(service, job)["done"] == 1
    assert service.request("POST", f"{job}/cancel").json()["status"] == "canceled"
    assert service.request("GET", f"{job}/result").status_code == 409


def test_the_command_prints_the_contracts_fields(sandbox):
    ran = sandbox.run("lotwise", "analyze", "value", "-", stdin=json.dumps(SMALL))
    assert {"ev", "ws", "rp", "eev", "evpi", "vss", "ev_schedule"} <= set(json.loads(ran.stdout))
    refused = sandbox.run("lotwise", "analyze", "gap", "-", "--batches=1", stdin=json.dumps(SMALL))
    assert (refused.returncode, "batches: must be" in refused.stderr) == (2, True)
