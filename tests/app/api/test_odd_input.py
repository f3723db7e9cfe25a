"""Values that drivers, encoders and file systems choke on, in every place that takes input."""

import codecs
import json
import re
import uuid
from urllib.parse import quote

import pytest

from app.store.keys import KeyStore
from tests.app.api.clients import bearer, openapi_document
from tests.app.store.fixtures import on_embedded_only
from tests.compatibility.releases import RELEASES

ODD_BYTES = {
    "nul": b"a\x00b",
    "surrogate": b"\xed\xa0\x80",
    "digits": b"9" * 5000,
    "infinite": b"1e999",
    "mark": codecs.BOM_UTF8 + b"1",
}
ODD_JSON = [
    r'"a\u0000b"',
    r'"\ud800"',
    "9" * 400,
    "9" * 5000,
    "1e999",
    "NaN",
    r'{"\udfff\u0000":1}',
]
PLACEHOLDER = "odd value"


def assert_is_refused(response, *statuses):
    assert response.status_code in statuses, (response.request.url, response.text[:300])
    assert response.headers["content-type"] == "application/problem+json"


def with_each_value_replaced(document):
    """Copies with the placeholder for one value, at any depth. A list's first stands for all."""
    yield PLACEHOLDER
    if isinstance(document, dict):
        for name, value in document.items():
            yield from ({**document, name: other} for other in with_each_value_replaced(value))
    elif isinstance(document, list):
        yield from ([other, *document[1:]] for other in with_each_value_replaced(document[0]))


def assert_odd_values_are_refused(client, path, document, headers=None):
    for variant in with_each_value_replaced(document):
        for odd in ODD_JSON:
            body = json.dumps(variant).replace(json.dumps(PLACEHOLDER), odd)
            response = client.post(path, content=body, headers=headers)
            assert response.status_code == 422, (variant, odd[:20])


def operations():
    for path, by_method in openapi_document()["paths"].items():
        yield from ((method, path, operation) for method, operation in by_method.items())


def test_in_a_request(client, plant):
    request = plant | {"name": "A", "external_ref": "B", "scenarios": {"seed": 1}}
    assert_odd_values_are_refused(client, "/v1/jobs", request, {"Idempotency-Key": "k"})
    assert client.get("/v1/jobs").json()["items"] == []


@on_embedded_only
def test_numbers_at_the_edge_of_their_range(client):
    """Generated plants are seldom valid, so they do not reach the code behind validation."""
    statuses = set()
    for variant in with_each_value_replaced(RELEASES[-1].plant()):
        for edge in ("0", "5e-324", "1e-9", "1e12"):
            plant = json.dumps(variant).replace(json.dumps(PLACEHOLDER), edge)
            statuses.add(client.post("/v1/validate", content=plant).status_code)
            question = f'{{"request": {plant}}}'
            statuses.add(client.post("/v1/analyses/sensitivity", content=question).status_code)
    assert statuses == {200, 202, 422}


def test_in_an_analysis(client):
    request = RELEASES[-1].plant()
    question = {"seconds_per_solve": 1, "schedule": {"Press": [["007"]] * 3}, "batches": 2}
    sweeps = {"sweeps": [{"parameter": "demand", "values": [0.1]}], "draws": 20}
    for path, fields in (("/v1/analyses/gap", question), ("/v1/analyses/sensitivity", sweeps)):
        assert client.post(path, json={"request": request, **fields}).status_code == 202
        for variant in list(with_each_value_replaced(fields))[1:]:
            for odd in ODD_JSON:
                body = json.dumps({"request": request, **variant})
                body = body.replace(json.dumps(PLACEHOLDER), odd)
                assert_is_refused(client.post(path, content=body), 422)


def test_in_an_update(stored_release, client):
    update = {
        "advance": 1,
        "name": "Next",
        "new_periods": ["2027-04"],
        "products": {name: {"initial_inventory": 1} for name in ("007", "Nut")},
        "machines": {"Press": {"initial_setup": "Nut"}},
        "scenarios": {"count": 2},
        "options": {"time_limit_seconds": 1},
    }
    path, headers = f"{stored_release.plan}/replan", bearer(stored_release.key)
    assert client.post(path, json=update, headers=headers).status_code == 202
    assert_odd_values_are_refused(client, path, update, headers)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-32"])
def test_a_byte_order_mark_is_passed_over(client, plant, encoding):
    plant["name"] = "Łódź 工場"
    for path, body in (("/v1/jobs", plant), ("/v1/analyses/value", {"request": plant})):
        content = json.dumps(body, ensure_ascii=False).encode(encoding)
        assert client.post(path, content=content).json()["name"] == plant["name"]


def test_in_paths(client):
    routes = [(method, path) for method, path, _ in operations() if "{" in path]
    files = [("get", path) for path in ("/page/{x}", "/page/examples/{x}", "/docs-assets/{x}")]
    assert ("get", "/v1/jobs/{job_id}") in routes
    for method, path in routes + files:
        for odd in ODD_BYTES.values():
            assert_is_refused(client.request(method, re.sub("{.*}", quote(odd), path)), 404)


def test_in_queries(client):
    history = b"product,date,quantity\nA,2026-01-05,1\nA,2026-02-05,2\nA,2026-03-05,3\n"
    queries = [
        (method, path, parameter["name"])
        for method, path, operation in operations()
        for parameter in operation.get("parameters", [])
        if parameter["in"] == "query"
    ]
    assert ("get", "/v1/jobs", "cursor") in queries
    for method, path, name in queries:
        for odd in ODD_BYTES.values():
            url = f"{re.sub('{.*?}', str(uuid.UUID(int=1)), path)}?{name}={quote(odd)}"
            response = client.request(method, url, files={"files": ("sales.csv", history)})
            if name == "external_ref" and response.is_success:  # odd, but a possible label
                assert response.json()["items"] == []
            else:
                assert_is_refused(response, 404, 422)
    for time in ("00010101000000000000", "99991231235959999999"):
        assert client.get(f"/v1/jobs?cursor={time}_{uuid.UUID(int=1)}").status_code == 200


def test_in_headers(client, database, plant):
    key = bearer(KeyStore(database).create("erp"))
    for name, odd in ODD_BYTES.items():
        assert_is_refused(client.get("/v1/jobs", headers={"Authorization": b"Bearer " + odd}), 401)
        if name != "infinite":
            response = client.post("/v1/jobs", json=plant, headers=key | {"Idempotency-Key": odd})
            assert_is_refused(response, 422)
        for header, start in (
            ("Content-Length", b""),
            ("Content-Type", b"multipart/form-data; boundary="),
            ("Content-Type", b"multipart/form-data; boundary=x; charset="),
            ("Host", b""),
        ):
            response = client.post("/v1/jobs", content=b"{}", headers=key | {header: start + odd})
            assert_is_refused(response, 413, 422)
        for header in ("Range", "If-Modified-Since", "If-None-Match"):
            assert client.get("/", headers={header: b"bytes=" + odd}).status_code < 500
