"""Puts the news of a job's ending into the outbox."""

import json
import secrets
from datetime import datetime

from sqlalchemy import select
from sqlalchemy.orm import Session

from app.store.tables import JobRow
from app.store.webhook_tables import DeliveryRow, DeliveryStatus, WebhookRow

DELIVERY_ID_PATTERN = "^msg_[0-9a-f]{32}$"


def announce_ending(session: Session, job: JobRow, ended_at: datetime) -> None:
    """Add a delivery for each webhook, in the transaction that ends the job."""
    # Without the lock, a webhook that is deleted just now would fail the whole ending.
    webhook_ids = session.scalars(select(WebhookRow.id).with_for_update(read=True, key_share=True))
    event_type = f"job.{job.status.value}"
    payload = _payload(event_type, job, ended_at)
    session.add_all(
        DeliveryRow(
            id=_delivery_id(ended_at),
            webhook_id=webhook_id,
            job_id=job.id,
            event_type=event_type,
            payload=payload,
            status=DeliveryStatus.PENDING,
            created_at=ended_at,
            due_at=ended_at,
        )
        for webhook_id in webhook_ids.all()
    )


def _delivery_id(time: datetime) -> str:
    """Ids sort by time, so that one can serve as the log's cursor."""
    return f"msg_{round(time.timestamp() * 1e6):014x}{secrets.token_hex(9)}"


def _payload(event_type: str, job: JobRow, ended_at: datetime) -> str:
    event = {
        "type": event_type,
        "timestamp": f"{ended_at:%Y-%m-%dT%H:%M:%S.%fZ}",
        "data": {
            "id": job.id,
            "kind": job.kind,
            "status": job.status.value,
            "name": job.name,
            "external_ref": job.external_ref,
            "result_path": f"/v1/jobs/{job.id}/result" if job.has_result else None,
        },
    }
    return json.dumps(event, separators=(",", ":"))
