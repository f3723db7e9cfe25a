"""Real processes in embedded mode, sending to receivers that the test starts on loopback."""

import json
import sys
from contextlib import closing

from app.settings import Settings
from app.store.webhook_tables import DeliveryRow
from app.webhooks.delivery_loop import delivering_webhooks
from tests.app.store.fixtures import add_job, on_embedded_only
from tests.app.webhooks.receiver import Receiver, silence, status
from tests.app.webhooks.test_outbox import backdate
from tests.end_to_end.client import Service
from tests.support.commands import BRAKE_MEAN
from tests.support.waiting import wait_for

# The real worker, but with as long as it needs to hand a delivery back.
PATIENT_WORKER = """
from app.webhooks import delivery_loop
from worker.__main__ import main
delivery_loop._FINISH_PATIENCE_SECONDS, delivery_loop._EXIT_PATIENCE_SECONDS = 0, 60
raise SystemExit(main())
"""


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
        assert service.process.wait(timeout=120) == 0
    written = sandbox.read(f"serve-{service.port}.err")
    assert delivery["id"] in written
    for unwanted in (webhook["secret"].removeprefix("whsec_"), "t0ken", "Traceback"):
        assert unwanted not in written


@on_embedded_only
def test_a_delivery_survives_a_stopped_and_a_killed_worker(
    sandbox, environment, database, jobs, registry, receiver
):
    receiver.answers = [silence, silence]
    webhook = registry.create(receiver.url)
    jobs.request_cancel(add_job(jobs))

    environment |= {
        "LOTWISE_WEBHOOK_HOSTS": receiver.host,
        "LOTWISE_WEBHOOK_TIMEOUT_SECONDS": "3600",
    }
    command = [sys.executable, "-c", PATIENT_WORKER]

    stopped = sandbox.start(command, "stopped", environment)
    wait_for(lambda: receiver.received and "started" in sandbox.read("stopped.err"), "an attempt")
    stopped.terminate()
    assert stopped.wait(timeout=120) == 0

    killed = sandbox.start(command, "killed", environment)
    wait_for(lambda: len(receiver.received) == 2, "a second attempt")
    killed.kill()
    killed.wait()

    backdate(database, DeliveryRow.due_at)
    with delivering_webhooks(Settings.from_env(environment)):
        (delivery,) = wait_for(lambda: registry.deliveries(webhook.id, 9, status="succeeded"), "it")
    assert [attempt.status_code for attempt in delivery.attempts] == [None, None, 204]
    assert "stopped" in delivery.attempts[0].error
    assert [request.headers["webhook-id"] for request in receiver.received] == [delivery.id] * 3
