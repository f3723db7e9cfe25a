import json
import re

import httpx
import pytest
from playwright.sync_api import expect

from app.resources import examples_dir
from app.store.keys import KeyStore
from tests.app.api.clients import serving
from tests.app.store.fixtures import on_embedded_only
from tests.support.waiting import wait_for
from tests.worker.running import solving_jobs

pytestmark = on_embedded_only


@pytest.fixture
def openapi(client):
    return client.get("/openapi.json").json()


@pytest.fixture
def service_url(settings):
    with serving(settings) as url:
        yield url


@pytest.fixture
def page(service_url, browser_page):
    """Closes before the server does, which would wait for its connections."""
    browser_page.set_default_timeout(120_000)
    return browser_page


def test_every_field_is_described(openapi):
    descriptions = {
        f"{name}.{field}": details.get("description")
        for name, schema in openapi["components"]["schemas"].items()
        for field, details in schema.get("properties", {}).items()
    }
    assert "Job.status" in descriptions
    assert [field for field, description in descriptions.items() if not description] == []


def test_every_reference_resolves(openapi):
    referenced = set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(openapi)))
    assert "Job" in referenced
    assert referenced == set(openapi["components"]["schemas"])


def test_operations_have_plain_names_and_document_their_errors(openapi):
    operations = {op["operationId"]: op for ops in openapi["paths"].values() for op in ops.values()}
    common = {"401", "403", "503", "default"}
    assert set(operations["create_job"]["responses"]) == {"202", "413", "422", "429", *common}
    assert set(operations["get_job_result"]["responses"]) == {"200", "404", "409", *common}
    for operation in operations.values():
        for status, response in operation["responses"].items():
            if not status.startswith(("2", "3")):
                assert list(response["content"]) == ["application/problem+json"]


def test_the_page_needs_no_internet_and_its_example_gives_a_plan(page, service_url, settings):
    requested, script_errors = [], []
    page.on("request", lambda request: requested.append(request.url))
    page.on("pageerror", lambda error: script_errors.append(error))
    page.goto(f"{service_url}/docs")
    operation = page.locator("#operations-jobs-create_job")
    operation.locator(".opblock-summary-control").click()
    expect(operation.locator("textarea")).to_have_value(re.compile("Brake"), timeout=120_000)
    with page.expect_response(f"{service_url}/v1/jobs") as submitted:
        operation.get_by_role("button", name="Execute").click()

    assert submitted.value.status == 202
    example = json.loads((examples_dir() / "brake.json").read_text())
    assert submitted.value.request.post_data_json == example
    assert [url for url in requested if not url.startswith((service_url, "data:"))] == []
    assert script_errors == []
    job_url = service_url + submitted.value.headers["location"]
    with solving_jobs(settings), httpx.Client(timeout=120, trust_env=False) as http:
        wait_for(lambda: http.get(job_url).json()["has_result"], "the example's plan", seconds=120)
        # Proving the plan optimal would take the example's whole time limit on a busy machine.
        assert http.post(f"{job_url}/cancel").json()["error"] is None
        assert len(http.get(f"{job_url}/result").json()["schedule"]["line"]) == 12


def test_authorize_sends_the_key(page, database, service_url):
    key = KeyStore(database).create("reader")
    page.goto(f"{service_url}/docs")
    page.get_by_role("button", name="Authorize", exact=True).click()
    page.locator(".modal-ux input").fill(key)
    page.locator(".modal-ux button.authorize").click()
    page.locator(".modal-ux button.btn-done").click()
    operation = page.locator("#operations-access-get_access")
    operation.locator(".opblock-summary-control").click()
    with page.expect_response(f"{service_url}/v1/access") as checked:
        operation.get_by_role("button", name="Execute").click()
    assert checked.value.json() == {"key_name": "reader", "read_only": False}
