"""The outbox on SQLite and on Postgres. Nothing is sent."""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest
from sqlalchemy import func, select, true, update

from app.store.endings import CANCELED, Ending, end_job, failure
from app.store.jobs import NewJob
from app.store.tables import JobStatus
from app.store.webhook_tables import AttemptRow, DeliveryRow
from app.webhooks.messages import Outcome
from app.webhooks.outbox import Outbox, backoff_seconds
from app.webhooks.registry import AttemptUnderWay
from tests.app.store.fixtures import add_job, changed, plan_document
from worker.sweep import sweep_expired

LONG_AGO = datetime.now(UTC) - timedelta(days=31)


@pytest.fixture
def webhook(registry):
    return registry.create("https://erp.test/hook").id


def end_a_job(jobs):
    jobs.request_cancel(job_id := add_job(jobs))
    return job_id


def backdate(database, column):
    with database.transaction() as session:
        session.execute(update(DeliveryRow).where(column.is_not(None)).values({column: LONG_AGO}))


def test_each_ending_is_announced_once_to_each_webhook(jobs, leases, registry, webhook):
    second = registry.create("https://erp.test/second").id
    solved = jobs.create(NewJob("plan", "{}", 60, "Brakes", "MO-1"))[0].id
    leases.finish(leases.claim(solved), Ending(JobStatus.SUCCEEDED, plan_document(5)))
    leases.finish(leases.claim(failed := add_job(jobs)), failure("planning_error", "No."))
    canceled = add_job(jobs)
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(jobs.request_cancel, [canceled, canceled, canceled, solved]))
    jobs.delete(canceled)

    for webhook_id in (webhook, second):
        events = [json.loads(row.payload) for row in registry.deliveries(webhook_id, 9)]
        assert [(e["type"], e["data"]["id"], e["data"]["result_path"]) for e in events] == [
            ("job.canceled", canceled, None),
            ("job.failed", failed, None),
            ("job.succeeded", solved, f"/v1/jobs/{solved}/result"),
        ]
    assert datetime.fromisoformat(events[2]["timestamp"]) == jobs.get(solved).finished_at
    labels = {"kind": "plan", "status": "succeeded", "name": "Brakes", "external_ref": "MO-1"}
    assert events[2]["data"].items() >= labels.items()


def test_an_analysis_is_announced_and_its_chunks_are_not(jobs, leases, registry, webhook):
    analysis = jobs.create(NewJob("simulation", "{}", 60, chunk_seconds=[1, 1]))[0].id
    while part := leases.most_urgent():
        assert registry.deliveries(webhook, 9) == []
        leases.finish(leases.claim(part), Ending(JobStatus.SUCCEEDED, "{}"))
    (delivery,) = registry.deliveries(webhook, 9)
    assert (delivery.job_id, delivery.event_type) == (analysis, "job.succeeded")


def test_an_ending_that_is_rolled_back_is_not_announced(database, jobs, registry, webhook):
    job_id = add_job(jobs)
    with database.transaction() as session:
        end_job(session, job_id, CANCELED, only_if=true())
        assert session.scalar(select(DeliveryRow.job_id)) == job_id
        session.rollback()
    assert registry.deliveries(webhook, 9) == []


def test_racing_workers_claim_each_delivery_once(jobs, outbox, webhook):
    ended = [end_a_job(jobs) for _ in range(6)]
    with ThreadPoolExecutor(4) as pool:
        claims = list(pool.map(outbox.claim, [webhook] * 12))
    assert sorted(claim.job_id for claim in claims if claim) == sorted(ended)
    assert outbox.webhooks_with_work() == []


def test_attempts_back_off_and_run_out(database, settings, jobs, registry, webhook):
    outbox = Outbox(database, changed(settings, webhook_attempts=3, webhook_retry_seconds=3600))
    end_a_job(jobs)
    for pause in (3600, 4 * 3600):
        assert outbox.record(outbox.claim(webhook), Outcome(500, "busy")) == "pending"
        (delivery,) = registry.deliveries(webhook, 9)
        waits = (delivery.due_at - delivery.attempts[-1].finished_at).total_seconds()
        assert pause <= waits <= pause * 1.1
        assert outbox.claim(webhook) is None
        backdate(database, DeliveryRow.due_at)
    assert outbox.record(outbox.claim(webhook), Outcome(error="refused")) == "failed"
    assert outbox.claim(webhook) is None

    for outcome, status in ((Outcome(500), "failed"), (Outcome(200), "succeeded")):
        registry.retry(webhook, delivery.id)
        claim = outbox.claim(webhook)
        with pytest.raises(AttemptUnderWay):
            registry.retry(webhook, delivery.id)
        assert (claim.message.id, outbox.record(claim, outcome)) == (delivery.id, status)
    attempts = registry.deliveries(webhook, 9)[0].attempts
    assert [attempt.status_code for attempt in attempts] == [500, 500, None, 500, 200]


def test_a_pause_is_at_most_a_day_and_its_jitter():
    assert 86_400 <= backoff_seconds(5, 10_000) <= 86_400 * 1.1


def test_gone_ends_a_delivery_at_once(jobs, outbox, webhook):
    end_a_job(jobs)
    assert outbox.record(outbox.claim(webhook), Outcome(410)) == "failed"


def test_lost_attempts_count_and_stopped_ones_do_not(database, settings, jobs, registry, webhook):
    outbox = Outbox(database, changed(settings, webhook_attempts=2))
    end_a_job(jobs)
    outbox.hand_back(outbox.claim(webhook))
    stale = outbox.claim(webhook)
    backdate(database, DeliveryRow.due_at)
    assert outbox.claim(webhook).message == stale.message
    assert outbox.record(stale, Outcome(200)) is None
    backdate(database, DeliveryRow.due_at)
    assert outbox.claim(webhook) is None

    (delivery,) = registry.deliveries(webhook, 9)
    assert delivery.status == "failed"
    assert [a.error.split()[3] for a in delivery.attempts] == ["stopped.", "lost.", "lost."]


def test_deleting_a_webhook_drops_its_deliveries(jobs, outbox, registry, webhook):
    end_a_job(jobs), end_a_job(jobs)
    claim = outbox.claim(webhook)
    assert registry.delete(webhook)
    assert outbox.record(claim, Outcome(200)) is None
    assert outbox.webhooks_with_work() == []


def test_retention_clears_deliveries_that_ended_long_ago(database, jobs, outbox, registry, webhook):
    _old, recent, pending = (end_a_job(jobs) for _ in range(3))
    outbox.record(outbox.claim(webhook), Outcome(200))
    backdate(database, DeliveryRow.finished_at)
    backdate(database, DeliveryRow.created_at)
    outbox.record(outbox.claim(webhook), Outcome(200))

    sweep_expired(database, days=30)

    assert [row.job_id for row in registry.deliveries(webhook, 9)] == [pending, recent]
    with database.transaction() as session:
        assert session.scalar(select(func.count()).select_from(AttemptRow)) == 1
