"""Deletes the jobs and the webhook deliveries that ended long ago."""

from datetime import datetime, timedelta

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.store.counts import FINAL_STATUSES
from app.store.database import Database, current_time
from app.store.tables import JobRow
from app.store.webhook_tables import DeliveryRow

# A longer period would reach back before the first year that a date can have.
_LONGEST_DAYS = 365_000


def delete_expired(database: Database, days: int, limit: int) -> list[str]:
    """Delete up to `limit` jobs that ended over `days` ago, with all their parts. Return their ids.

    A finished chunk stays for as long as its analysis needs it.
    """
    with database.transaction() as session:
        cutoff = _cutoff(session, days)
        expired = (
            select(JobRow.id)
            .where(JobRow.parent_id.is_(None), JobRow.status.in_(FINAL_STATUSES))
            # The second condition implies the first, but only the first has an index.
            .where(JobRow.created_at < cutoff, JobRow.finished_at < cutoff)
            .limit(limit)
        )
        batch = session.scalars(expired.with_for_update(skip_locked=True)).all()
        if not batch:
            return []
        return list(
            session.scalars(delete(JobRow).where(JobRow.id.in_(batch)).returning(JobRow.id))
        )


def delete_expired_deliveries(database: Database, days: int, limit: int) -> int:
    """Delete up to `limit` deliveries that ended over `days` ago, and return how many."""
    with database.transaction() as session:
        is_expired = DeliveryRow.finished_at < _cutoff(session, days)
        expired = select(DeliveryRow.id).where(is_expired).limit(limit)
        batch = session.scalars(expired.with_for_update(skip_locked=True)).all()
        if batch:
            # SQLite has locked nothing yet, so a retry may have made one pending again.
            session.execute(delete(DeliveryRow).where(DeliveryRow.id.in_(batch), is_expired))
        return len(batch)


def _cutoff(session: Session, days: int) -> datetime:
    return current_time(session) - timedelta(days=min(days, _LONGEST_DAYS))
