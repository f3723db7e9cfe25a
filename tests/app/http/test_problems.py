import asyncio
import uuid

import httpx
import pytest

from models.schema import MAX_BODY_BYTES
from tests.app.store.fixtures import on_embedded_only

pytestmark = on_embedded_only

UNKNOWN = f"/v1/jobs/{uuid.UUID(int=1)}"
MEGABYTE = b" " * 2**20


def problem_of(response, status):
    assert response.status_code == status
    assert response.headers["content-type"] == "application/problem+json"
    problem = response.json()
    assert problem["status"] == status
    assert problem["title"] and problem["detail"]
    return problem


@pytest.mark.parametrize(
    ("method", "path", "status", "code"),
    [
        ("GET", UNKNOWN, 404, "job_not_found"),
        ("GET", f"{UNKNOWN}/result", 404, "job_not_found"),
        ("POST", f"{UNKNOWN}/cancel", 404, "job_not_found"),
        ("DELETE", UNKNOWN, 404, "job_not_found"),
        ("GET", "/v1/jobs/%00", 404, "job_not_found"),
        ("GET", "/nowhere", 404, "not_found"),
        ("PUT", "/v1/jobs", 405, "method_not_allowed"),
        ("GET", "/v1/jobs?cursor=%00", 422, "invalid_request"),
    ],
)
def test_every_error_is_a_problem_document(client, method, path, status, code):
    assert problem_of(client.request(method, path), status)["code"] == code


def test_a_wrong_method_is_told_all_the_right_ones(client):
    assert client.put("/v1/jobs").headers["Allow"] == "GET, HEAD, POST"


def test_every_faulty_parameter_is_listed(client):
    problem = problem_of(client.get("/v1/jobs?limit=0&status=done"), 422)
    assert {error["field"] for error in problem["errors"]} == {"limit", "status"}


@pytest.mark.parametrize("path", ["/v1/jobs", "/v1/validate"])
def test_every_faulty_field_is_listed(client, plant, path):
    plant["products"][0]["holding_cost"] = -1
    plant["machines"][0]["capacity_minutes"] = "all"
    problem = problem_of(client.post(path, json=plant), 422)
    fields = {error["field"] for error in problem["errors"]}
    assert fields == {"products[0].holding_cost", "machines[0].capacity_minutes"}
    assert client.get("/v1/jobs").json()["items"] == []


@pytest.mark.parametrize(
    "body",
    [b"", b"{", b"[]", b"\xff", b"[" * 100_000, rb'{"\ud800": 1}', rb'{"name": "\u0000"}'],
    ids=["empty", "cut", "list", "binary", "deep", "surrogate", "nul"],
)
def test_a_malformed_body_is_refused(client, body):
    assert problem_of(client.post("/v1/jobs", content=body), 422)["errors"]


def test_an_overlong_key_is_refused(client, plant):
    response = client.post("/v1/jobs", json=plant, headers={"Idempotency-Key": "k" * 256})
    assert problem_of(response, 422)["errors"][0]["field"] == "Idempotency-Key"


@pytest.mark.parametrize(
    ("headers", "most_read"),
    [({"Content-Length": str(2 * MAX_BODY_BYTES)}, 0), ({}, MAX_BODY_BYTES + len(MEGABYTE))],
    ids=["declared", "chunked"],
)
def test_a_large_body_is_refused_without_being_read(client, headers, most_read):
    read = 0

    async def chunks():
        nonlocal read
        while read < 2 * MAX_BODY_BYTES:
            read += len(MEGABYTE)
            yield MEGABYTE

    async def post():
        async with httpx.AsyncClient(transport=httpx.ASGITransport(client.app)) as streaming:
            return await streaming.post(
                "http://localhost/v1/jobs", content=chunks(), headers=headers
            )

    assert problem_of(asyncio.run(post()), 413)["code"] == "body_too_large"
    assert read <= most_read
