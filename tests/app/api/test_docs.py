import json
import re
import sys

import httpx
import pytest
from playwright.sync_api import expect

from app.resources import examples_dir
from app.store.keys import KeyStore
from tests.app.store.fixtures import on_embedded_only
from tests.support.commands import Sandbox
from tests.support.servers import free_port
from tests.support.waiting import wait_for

pytestmark = on_embedded_only

SERVE = """
import sys, uvicorn
from app.api import create_app
from app.settings import Settings
uvicorn.run(create_app(Settings.from_env()), port=int(sys.argv[1]))
"""


@pytest.fixture
def openapi(client):
    return client.get("/openapi.json").json()


@pytest.fixture
def service_url(settings, environment, tmp_path):
    sandbox, port = Sandbox(tmp_path), free_port()
    try:
        sandbox.start([sys.executable, "-c", SERVE, str(port)], "api", environment)
        sandbox.start([sys.executable, "-P", "-m", "worker"], "worker", environment)
        wait_for(lambda: "Uvicorn running" in sandbox.read("api.err"), "the API")
        yield f"http://127.0.0.1:{port}"
    finally:
        sandbox.close()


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


def test_the_page_needs_no_internet_and_its_example_gives_a_plan(browser_page, service_url):
    page, requested, script_errors = browser_page, [], []
    page.on("request", lambda request: requested.append(request.url))
    page.on("pageerror", lambda error: script_errors.append(error))
    page.goto(f"{service_url}/docs")
    operation = page.locator("#operations-jobs-create_job")
    operation.locator(".opblock-summary-control").click()
    expect(operation.locator("textarea")).to_have_value(re.compile("Brake"), timeout=30_000)
    with page.expect_response(f"{service_url}/v1/jobs") as submitted:
        operation.get_by_role("button", name="Execute").click()

    assert submitted.value.status == 202
    example = json.loads((examples_dir() / "brake.json").read_text())
    assert submitted.value.request.post_data_json == example
    assert [url for url in requested if not url.startswith((service_url, "data:"))] == []
    assert script_errors == []
    job_url = service_url + submitted.value.headers["location"]
    wait_for(lambda: httpx.get(job_url).json()["has_result"], "the example's plan", seconds=120)
    # Proving the plan optimal would take the example's whole time limit on a busy machine.
    assert httpx.post(f"{job_url}/cancel").json()["error"] is None
    assert len(httpx.get(f"{job_url}/result").json()["schedule"]["line"]) == 12


def test_authorize_sends_the_key(browser_page, database, service_url):
    page, key = browser_page, KeyStore(database).create("reader")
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
