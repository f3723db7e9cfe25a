"""Real processes in embedded mode, sending to receivers that the test starts on loopback."""

import json
from contextlib import closing

from app.cli.service import WORKER_COMMAND
from tests.app.store.fixtures import add_job, on_embedded_only
from tests.app.webhooks.receiver import Receiver, silence, status
from tests.end_to_end.client import Service
from tests.support.commands import BRAKE_MEAN
from tests.support.waiting import wait_for


def test_a_solved_job_reaches_a_receiver_past_a_failure_and_a_silent_one(sandbox, receiver):
    with closing(Receiver()) as silent:
        silent.answers, receiver.answers = [silence], [status(503)]
        settings = {
            "LOTWISE_WEBHOOK_HOSTS": f"{receiver.host},{silent.host}",
            "LOTWISE_WEBHOOK_RETRY_SECONDS": "0.1",
            "LOTWISE_WEBHOOK_TIMEOUT_SECONDS": "3600",
            "LOTWISE_SWEEP_SECONDS": "0.2",
            "LOTWISE_LOG_LEVEL": "debug",
        }
        service = Service(sandbox, settings=settings)
        _, webhook = (
            service.request("POST", "/v1/webhooks", json={"url": f"{to.url}/t0ken"}).json()
            for to in (silent, receiver)
        )
        job = service.submit(json.loads(BRAKE_MEAN.read_text()) | {"external_ref": "MO-7"})
        log = f"/v1/webhooks/{webhook['id']}/deliveries?status=succeeded"
        (delivery,) = wait_for(lambda: service.request("GET", log).json()["items"], "it", 120)
        wait_for(lambda: silent.received, "the silent receiver's message")

        first, second = (request.verified(webhook["secret"]) for request in receiver.received)
        assert first == second == json.loads(delivery["payload"])
        assert {request.headers["webhook-id"] for request in receiver.received} == {delivery["id"]}
        assert [attempt["status_code"] for attempt in delivery["attempts"]] == [503, 204]
        assert (first["type"], first["data"]["external_ref"]) == ("job.succeeded", "MO-7")
        assert service.request("GET", first["data"]["result_path"]).json()["lots"]
        assert job.endswith(first["data"]["id"])

        service.process.terminate()
        assert service.process.wait(timeout=30) == 0
    written = sandbox.read(f"serve-{service.port}.err")
    assert delivery["id"] in written
    for unwanted in (webhook["secret"].removeprefix("whsec_"), "t0ken", "Traceback"):
        assert unwanted not in written


@on_embedded_only
def test_a_delivery_survives_a_stopped_and_a_killed_worker(
    sandbox, environment, jobs, registry, receiver
):
    receiver.answers = [silence, silence]
    webhook = registry.create(receiver.url)
    jobs.request_cancel(add_job(jobs))

    def start_worker(name, timeout_seconds):
        settings = {
            "LOTWISE_WEBHOOK_HOSTS": receiver.host,
            "LOTWISE_WEBHOOK_TIMEOUT_SECONDS": str(timeout_seconds),
            "LOTWISE_WEBHOOK_RETRY_SECONDS": "0.1",
            "LOTWISE_LEASE_SECONDS": "1",
        }
        return sandbox.start(WORKER_COMMAND, name, environment | settings)

    stopped = start_worker("stopped", 3600)
    wait_for(lambda: receiver.received and "started" in sandbox.read("stopped.err"), "an attempt")
    stopped.terminate()
    assert stopped.wait(timeout=30) == 0

    killed = start_worker("killed", 3)
    wait_for(lambda: len(receiver.received) == 2, "a second attempt")
    killed.kill()

    start_worker("last", 3600)
    (delivery,) = wait_for(lambda: registry.deliveries(webhook.id, 9, status="succeeded"), "it")
    assert [attempt.status_code for attempt in delivery.attempts] == [None, None, 204]
    assert "stopped" in delivery.attempts[0].error
    assert [request.headers["webhook-id"] for request in receiver.received] == [delivery.id] * 3
