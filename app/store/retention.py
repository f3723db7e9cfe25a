"""Deletes the jobs that ended long ago."""

from datetime import timedelta

from sqlalchemy import delete, select

from app.store.counts import FINAL_STATUSES
from app.store.database import Database, current_time
from app.store.tables import JobRow

# A longer period would reach back before the first year that a date can have.
_LONGEST_DAYS = 365_000


def delete_expired(database: Database, days: int, limit: int) -> list[str]:
    """Delete up to `limit` jobs that ended over `days` ago, with all their parts. Return their ids.

    A finished chunk stays for as long as its analysis needs it.
    """
    with database.transaction() as session:
        cutoff = current_time(session) - timedelta(days=min(days, _LONGEST_DAYS))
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
