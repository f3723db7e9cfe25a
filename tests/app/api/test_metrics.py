from datetime import timedelta

from prometheus_client.parser import text_string_to_metric_families
from sqlalchemy import text

from app.api.metrics import jobs as job_metrics
from app.store.jobs import NewJob
from app.store.keys import KeyStore
from tests.app.api.clients import bearer, local_client
from tests.app.api.test_outages import parts_down, stopped
from tests.app.store.fixtures import add_job, changed, on_embedded_only, on_servers_only
from tests.app.store.past_jobs import add_solved_job, backdate


def scrape(client, **arguments):
    """Each sample's value, by its name and its labels' values in the order of their names."""
    response = client.get("/metrics", **arguments)
    assert response.status_code == 200, response.text
    return {
        (sample.name.removeprefix("lotwise_"), *(v for _, v in sorted(sample.labels.items()))): (
            sample.value
        )
        for family in text_string_to_metric_families(response.text)
        for sample in family.samples
    }


def test_jobs_are_counted_from_the_database(client, database, jobs, leases):
    assert scrape(client)["oldest_queued_job_age_seconds",] == 0
    for minutes, ended in ((1, 0), (2, 0), (9, 0), (500, 120)):
        started, finished = timedelta(minutes=minutes), timedelta(minutes=ended)
        backdate(database, add_solved_job(jobs, leases), started_at=started, finished_at=finished)
    jobs.create(NewJob("gap", "{}", 60, chunk_seconds=(1, 1)))
    waiting, running, failed = (add_job(jobs) for _ in range(3))
    backdate(database, waiting, created_at=timedelta(hours=1))
    for job_id in (waiting, running, failed, failed, failed):
        leases.abandon(leases.claim(job_id), "it crashed")
    leases.claim(running)

    metrics = scrape(client)

    assert {key[1:]: count for key, count in metrics.items() if key[0] == "jobs" and count} == {
        ("plan", "succeeded"): 4,
        ("plan", "queued"): 1,
        ("plan", "running"): 1,
        ("plan", "failed"): 1,
        ("gap", "queued"): 1,
    }
    assert 3600 <= metrics["oldest_queued_job_age_seconds",] < 7200
    assert metrics["recent_solve_seconds", "plan", "median"] == 120
    assert metrics["recent_solve_seconds", "plan", "max"] == 540
    assert metrics["recent_lost_attempts",] == 5
    assert metrics["recent_failed_jobs",] == 1
    assert metrics["up", "database"] == metrics["up", "broker"] == 1


@on_embedded_only
def test_a_large_store_reuses_only_the_count_of_ended_jobs(client, jobs, leases, monkeypatch):
    monkeypatch.setattr(job_metrics, "_LARGE_STORE", 1)
    monkeypatch.setattr(job_metrics, "_RECOUNT_SECONDS", 3600)
    add_solved_job(jobs, leases)
    scrape(client)
    add_solved_job(jobs, leases)
    add_job(jobs)
    metrics = scrape(client)
    assert (metrics["jobs", "plan", "succeeded"], metrics["jobs", "plan", "queued"]) == (1, 1)
    monkeypatch.setattr(job_metrics, "_RECOUNT_SECONDS", 0)
    assert scrape(client)["jobs", "plan", "succeeded"] == 2


@on_embedded_only
def test_requests_are_counted_under_labels_that_clients_cannot_choose(client, jobs):
    for name in ("ONE", "TWO"):
        client.get(f"/v1/jobs/{add_job(jobs)}")
        client.get(f"/nowhere/{name}")
        client.request(name, "/healthz")
    client.get("/healthz", headers={"Host": "elsewhere.example"})
    metrics = scrape(client)
    counted = {key[1:]: count for key, count in metrics.items() if key[0] == "http_requests_total"}
    assert counted.pop(("GET", "/v1/jobs/{job_id}", "200")) == 2
    assert counted.pop(("GET", "other", "404")) == 2
    assert counted.pop(("other", "/healthz", "405")) == 2
    assert sum(counted.values()) == 1
    assert metrics["http_request_duration_seconds_count", "GET", "/v1/jobs/{job_id}"] == 2


@on_servers_only
def test_metrics_and_readiness_name_the_part_that_is_down(
    client, postgres_server, redis_server, monkeypatch
):
    monkeypatch.setattr("app.api.access.keyring.KEY_CACHE_SECONDS", 0)
    scrape(client)
    for part, server in (("broker", redis_server), ("database", postgres_server)):
        server.stop()
        try:
            metrics, readiness = scrape(client), client.get("/readyz")
        finally:
            server.start()
        assert [key[1] for key, up in metrics.items() if key[0] == "up" and not up] == [part]
        assert (("jobs", "plan", "queued") in metrics) == (part == "broker")
        assert [error["field"] for error in readiness.json()["errors"]] == [part]
        assert "127.0.0.1" not in readiness.text and str(server.port) not in readiness.text


@on_servers_only
def test_an_outage_is_scraped_with_the_keys_as_last_read(
    client, settings, database, postgres_server, monkeypatch
):
    monkeypatch.setattr("app.api.access.keyring.KEY_CACHE_SECONDS", 0)
    keys = KeyStore(database)
    valid, revoked = bearer(keys.create("prometheus")), bearer(keys.create("old"))
    keys.revoke("old")
    scrape(client, headers=valid)
    with stopped(postgres_server), local_client(settings) as restarted:
        assert client.get("/v1/jobs", headers=valid).status_code == 503
        metrics = scrape(client, headers=valid)
        assert metrics["up", "database"] == 0
        assert metrics["http_requests_total", "GET", "other", "503"] == 1
        for headers in ({}, revoked, bearer("wrong")):
            assert client.get("/metrics", headers=headers).status_code == 401
        restarted.get("/healthz")
        assert scrape(restarted) == {("up", "database"): 0, ("up", "broker"): 1}
    assert scrape(client, headers=valid)["up", "database"] == 1


@on_servers_only
def test_a_database_that_hangs_holds_up_no_probe(client, database, monkeypatch):
    monkeypatch.setattr("app.api.access.keyring.KEY_CACHE_SECONDS", 0)
    readings, read = [], KeyStore.all
    monkeypatch.setattr(KeyStore, "all", lambda store: readings.append(1) or read(store))
    with monkeypatch.context() as hurried, database.transaction() as session:
        hurried.setattr("app.http.probe._PATIENCE_SECONDS", 0.05)
        session.execute(text("SET LOCAL idle_in_transaction_session_timeout = 0"))
        session.execute(text("LOCK TABLE api_keys, alembic_version"))
        assert [scrape(client)["up", "database"] for _ in range(3)] == [0, 0, 0]
        assert "database" in parts_down(client)
        assert client.get("/healthz", headers={"Host": "lotwise.test"}).status_code == 200
        assert len(readings) <= 1
    assert scrape(client)["up", "database"] == 1


@on_embedded_only
def test_a_database_without_tables_is_not_ready(settings, tmp_path):
    empty = changed(settings, database_url=f"sqlite:///{tmp_path}/empty.db")
    with local_client(empty) as client:
        readiness = client.get("/readyz")
    assert readiness.status_code == 503
    assert "lotwise migrate" in readiness.json()["detail"]
