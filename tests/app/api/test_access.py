import asyncio
import re
import uuid

import httpx
import pytest
from sqlalchemy import text

from app.api.factory import ROUTERS
from app.store.keys import KeyNameTaken, KeyStore
from tests.app.api.clients import bearer, local_client, openapi_document
from tests.app.api.test_outages import stopped
from tests.app.store.fixtures import on_embedded_only, on_servers_only

OPEN = {
    "/",
    "/page/plotly.min.js",
    "/page/examples/{name}",
    "/page/{path:path}",
    "/docs",
    "/openapi.json",
    "/healthz",
    "/readyz",
}
WRITES = re.compile(r"(DELETE|PUT|PATCH) .*|POST /v1/(jobs|analyses|plants|webhooks).*")
ELSEWHERE = "192.0.2.7"


@pytest.fixture
def keys(database, monkeypatch):
    monkeypatch.setattr("app.api.access.keyring.KEY_CACHE_SECONDS", 0)
    return KeyStore(database)


def every_route(client):
    """Each as its method, its pattern, and a path that matches."""
    routes = [*client.app.routes, *(route for router in ROUTERS for route in router.routes)]
    found = {(m, route.path) for route in routes for m in getattr(route, "methods", None) or ()}
    documented = openapi_document()["paths"]
    assert documented and found >= {
        (m.upper(), path) for path in documented for m in documented[path]
    }
    return [(m, path, re.sub(r"{.*?}", str(uuid.UUID(int=1)), path)) for m, path in sorted(found)]


def outcome(response):
    return response.status_code, response.json().get("code")


@on_embedded_only
def test_every_route_needs_a_key_unless_it_holds_no_data(client, keys):
    keys.create("erp")
    admitted = set()
    for method, pattern, path in every_route(client):
        response = client.request(method, path)
        if response.status_code == 401:
            assert response.headers["WWW-Authenticate"].startswith("Bearer")
        else:
            admitted.add(pattern)
    assert admitted == OPEN


@on_embedded_only
def test_a_new_route_is_closed_by_default(client, keys):
    client.app.add_api_route("/new", lambda: {}, methods=["POST"])
    reader, writer = keys.create("reader", read_only=True), keys.create("writer")
    statuses = [client.post("/new", headers=bearer(k)).status_code for k in ("", reader, writer)]
    assert statuses == [401, 403, 200]


@on_embedded_only
def test_a_read_only_key_is_refused_on_writes_alone(client, keys):
    headers = bearer(keys.create("dashboard", read_only=True))
    for method, pattern, path in every_route(client):
        status = client.request(method, path, headers=headers).status_code
        assert status != 401
        assert (status == 403) == bool(WRITES.fullmatch(f"{method} {pattern}")), pattern


def test_revoking_the_last_key_keeps_the_service_closed(client, settings, keys, plant):
    assert client.get("/v1/access").json() == {"key_name": None, "read_only": False}
    key = keys.create("erp")
    assert client.post("/v1/jobs", json=plant, headers=bearer(key)).status_code == 202
    assert keys.revoke("erp")
    with local_client(settings) as restarted:
        for api in (client, restarted):
            assert outcome(api.get("/v1/jobs", headers=bearer(key))) == (401, "invalid_key")
            assert outcome(api.get("/v1/jobs")) == (401, "key_required")


def test_a_name_is_free_again_once_its_key_is_revoked(keys):
    keys.create("erp")
    with pytest.raises(KeyNameTaken):
        keys.create("erp")
    assert [keys.revoke("erp"), keys.revoke("erp")] == [True, False]
    keys.create("erp")
    assert [row.revoked_at is None for row in keys.all()] == [False, True]


@on_embedded_only
def test_nothing_that_is_stored_works_as_a_key(client, keys, database):
    key = keys.create("erp")
    with database.transaction() as session:
        row = session.execute(text("SELECT * FROM api_keys")).one()
    assert key[-50:] not in str(row)
    for wrong in (*map(str, row), key[:-1], key.upper()):
        assert outcome(client.get("/v1/jobs", headers=bearer(wrong))) == (401, "invalid_key")
    assert client.get("/v1/jobs", headers={"Authorization": f"Basic {key}"}).status_code == 401
    assert client.get("/v1/jobs", headers={"Authorization": f"bearer {key}"}).status_code == 200


@on_embedded_only
def test_a_refused_body_is_not_read(client, keys):
    reader, read = keys.create("reader", read_only=True), []

    async def chunks():
        read.append(True)
        yield b"{}"

    async def post(key):
        async with httpx.AsyncClient(transport=httpx.ASGITransport(client.app)) as streaming:
            return await streaming.post("http://api/v1/jobs", content=chunks(), headers=bearer(key))

    assert [asyncio.run(post(key)).status_code for key in ("wrong", reader)] == [401, 403]
    assert read == []


@on_embedded_only
def test_polls_share_one_reading_of_the_keys(client, keys, monkeypatch):
    headers = bearer(keys.create("erp"))
    monkeypatch.setattr("app.api.access.keyring.KEY_CACHE_SECONDS", 3600)
    assert client.get("/v1/access", headers=headers).json()["key_name"] == "erp"
    monkeypatch.setattr(KeyStore, "all", lambda _: pytest.fail("The keys were read again."))
    assert client.get("/v1/access", headers=headers).json()["key_name"] == "erp"


@on_servers_only
def test_nobody_is_admitted_while_the_keys_cannot_be_read(client, settings, keys, postgres_server):
    headers = bearer(keys.create("erp"))
    assert client.get("/v1/access", headers=headers).status_code == 200
    with stopped(postgres_server), local_client(settings) as restarted:
        assert outcome(client.get("/v1/access", headers=headers)) == (503, "unavailable")
        assert outcome(restarted.get("/v1/access")) == (503, "unavailable")
        assert restarted.get("/healthz", headers={"Host": "lotwise.example"}).status_code == 200


@on_embedded_only
def test_without_keys_only_local_requests_are_answered(client):
    for headers in (
        {"Host": "localhost"},
        {"Host": "[::1]:8000"},
        {"Host": "LOCALHOST:9000", "Origin": "http://localhost:9000"},
    ):
        assert client.get("/v1/jobs", headers=headers).status_code == 200, headers
    for headers in (
        {"Host": "other.example"},
        {"Host": "localhost.other.example"},
        {"Host": "127.0.0.1.other.example:8000"},
        {"Host": "localhost:8000@other.example"},
        {"Host": "other.example/healthz?"},
        {"Host": ""},
        {"Origin": "http://other.example"},
        {"Origin": "http://127.0.0.1:9000"},
        {"Origin": "null"},
        {"X-Forwarded-For": "127.0.0.1"},
        {"Forwarded": "for=127.0.0.1"},
    ):
        for path in ("/v1/jobs", "/"):
            assert outcome(client.get(path, headers=headers)) == (403, "local_only"), headers


@on_embedded_only
def test_another_machine_is_answered_once_it_has_a_key(settings, keys):
    with local_client(settings, ELSEWHERE) as remote:
        assert "lotwise keys create" in remote.get("/v1/jobs").json()["detail"]
        headers = {**bearer(keys.create("erp")), "Host": "lotwise.example", "Forwarded": "for=x"}
        assert remote.get("/v1/jobs", headers=headers).status_code == 200
        assert remote.get("/").status_code == 200
