from contextlib import contextmanager

from sqlalchemy import text

from tests.app.store.fixtures import add_job, on_servers_only


@contextmanager
def stopped(server):
    server.stop()
    try:
        yield
    finally:
        server.start()


def parts_down(client):
    response = client.get("/readyz")
    parts = [error["field"] for error in response.json().get("errors", [])]
    assert response.status_code == (503 if parts else 200)
    return parts


def test_an_unmigrated_database_is_not_ready(client, database):
    assert parts_down(client) == []
    with database.transaction() as session:
        session.execute(text("DELETE FROM alembic_version"))
    assert parts_down(client) == ["database"]
    assert "lotwise migrate" in client.get("/readyz").json()["detail"]


@on_servers_only
def test_a_database_outage_is_a_503_until_it_ends(client, plant, jobs, postgres_server):
    path = f"/v1/jobs/{add_job(jobs)}"
    assert client.get(path).status_code == 200
    with stopped(postgres_server):
        for response in (
            client.post("/v1/jobs", json=plant),
            client.get("/v1/jobs"),
            client.get(path),
            client.get(f"{path}/result"),
            client.post(f"{path}/cancel"),
            client.delete(path),
        ):
            assert (response.status_code, response.json()["code"]) == (503, "unavailable")
            assert "Retry-After" in response.headers
        assert parts_down(client) == ["database"]
        assert client.get("/healthz").status_code == 200
    assert client.get(path).status_code == 200


@on_servers_only
def test_a_job_is_accepted_while_the_broker_is_down(client, plant, queue, dispatcher, redis_server):
    with stopped(redis_server):
        response = client.post("/v1/jobs", json=plant)
        assert response.status_code == 202
        assert parts_down(client) == ["broker"]
    assert dispatcher.send_missing() == [response.json()["id"]]
    assert queue.depth() == 1
