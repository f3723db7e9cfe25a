"""The routes, with no worker: nothing is resolved or sent."""

import uuid

import pytest

from app.settings import Settings
from app.webhooks.messages import Outcome
from tests.app.api.clients import local_client
from tests.app.store.fixtures import add_job, on_embedded_only

URL = "https://erp.test/hook"


@pytest.fixture
def client(settings, environment):
    with local_client(Settings.from_env(environment | {"LOTWISE_WEBHOOK_HOSTS": "erp.test"})) as c:
        yield c


def problem(response):
    return response.status_code, response.json()["code"]


@on_embedded_only
def test_no_host_is_allowed_by_default(settings):
    with local_client(settings) as client:
        response = client.post("/v1/webhooks", json={"url": URL})
    assert problem(response) == (422, "webhook_url_refused")
    assert "LOTWISE_WEBHOOK_HOSTS" in response.json()["detail"]


def test_the_secret_is_shown_once_and_a_webhook_can_be_deleted(client, monkeypatch):
    monkeypatch.setattr("app.webhooks.registry.MAX_WEBHOOKS", 1)
    response = client.post("/v1/webhooks", json={"url": URL})
    created = response.json()
    assert response.status_code == 201
    assert created.pop("secret").startswith("whsec_")
    assert problem(client.post("/v1/webhooks", json={"url": URL})) == (409, "too_many_webhooks")
    assert client.get("/v1/webhooks").json() == {"items": [created]}

    path = f"/v1/webhooks/{created['id']}"
    assert client.delete(path).status_code == 204
    assert problem(client.delete(path)) == (404, "webhook_not_found")
    assert problem(client.get(f"{path}/deliveries")) == (404, "webhook_not_found")


@on_embedded_only
def test_bad_bodies_are_refused(client):
    bodies = ["{", "[]", "{}", '{"url": 1}', f'{{"url": "{URL}", "secret": "mine"}}']
    bodies += [f'{{"url": "{URL}{end}"}}' for end in ("\\u0000", "\\ud800", "x" * 2000)]
    bodies += ['{"url": "https://other.test/"}']
    assert {client.post("/v1/webhooks", content=body).status_code for body in bodies} == {422}
    assert client.get("/v1/webhooks").json() == {"items": []}


def test_the_log_is_paged_and_a_delivery_can_be_retried(client, jobs, outbox):
    webhook = client.post("/v1/webhooks", json={"url": URL}).json()["id"]
    log = f"/v1/webhooks/{webhook}/deliveries"
    ended = [add_job(jobs) for _ in range(3)]
    for job_id in ended:
        client.post(f"/v1/jobs/{job_id}/cancel")
    claim = outbox.claim(webhook)
    retry = f"{log}/{claim.message.id}/retry"
    assert problem(client.post(retry)) == (409, "delivery_in_progress")
    outbox.record(claim, Outcome(410, "gone"))

    first = client.get(log, params={"limit": 2}).json()
    last = client.get(log, params={"limit": 2, "cursor": first["next_cursor"]}).json()
    assert [item["job_id"] for item in first["items"] + last["items"]] == ended[::-1]
    assert client.get(log, params={"status": "failed"}).json() == last
    (attempt,) = last["items"][0]["attempts"]
    assert (attempt["status_code"], attempt["response"], last["next_cursor"]) == (410, "gone", None)
    assert problem(client.get(log, params={"cursor": "\0"})) == (422, "invalid_request")

    retried = client.post(retry)
    assert (retried.status_code, retried.json()["status"]) == (202, "pending")
    for unknown in ("%00", f"msg_{uuid.uuid4().hex}"):
        assert problem(client.post(f"{log}/{unknown}/retry")) == (404, "delivery_not_found")
