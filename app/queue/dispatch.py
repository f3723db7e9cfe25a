"""Keeps a message on the broker for every queued job."""

import logging
from contextlib import suppress
from datetime import timedelta

from sqlalchemy import func, select, update

from app.queue.client import BrokerUnavailable, JobQueue
from app.settings import Settings
from app.store.database import Database, DatabaseUnavailable, current_time
from app.store.tables import AWAITS_WORKER, NEXT_TO_RUN, JobRow

logger = logging.getLogger(__name__)

_BATCH = 500
# More would only delay the next job after a cancel, while workers discard them.
_CHUNK_MESSAGES = 32


class Dispatcher:
    def __init__(self, database: Database, queue: JobQueue, settings: Settings) -> None:
        self._database = database
        self._queue = queue
        self._resend_after = timedelta(seconds=settings.resend_seconds)

    def send_new(self, job_id: str) -> None:
        """Send the first message for a committed job, or leave it to the sweep."""
        try:
            self._queue.send(job_id)
        except BrokerUnavailable as error:
            logger.warning("Job %s will be sent when the broker is back: %s", job_id, error)
            self.mark_unsent(job_id)

    def send_chunks(self) -> None:
        """Send new chunks now, if possible, and not only with the next sweep."""
        with suppress(BrokerUnavailable, DatabaseUnavailable):
            self.send_missing()

    def mark_unsent(self, job_id: str) -> None:
        """Have the next sweep send a message for this job."""
        try:
            self._record(job_id, sent=False)
        except DatabaseUnavailable:
            logger.warning("Job %s will be sent once its message is missed", job_id)

    def send_missing(self) -> list[str]:
        """Send the jobs that have no message, oldest first, and return their ids.

        A job that has waited long may only be behind others. So no more are sent again than the
        broker is short of, and a backlog does not multiply its own messages.
        """
        oldest = NEXT_TO_RUN.limit(_BATCH)
        with self._database.transaction() as session:
            long_ago = current_time(session) - self._resend_after
            new, is_chunk = oldest.where(JobRow.sent_at.is_(None)), JobRow.priority > 0
            count_sent = select(func.count(JobRow.sent_at)).where(AWAITS_WORKER)
            room = max(
                0, _CHUNK_MESSAGES - session.execute(count_sent.where(is_chunk)).scalar_one()
            )
            unsent = [
                *session.scalars(new.where(~is_chunk)),
                *session.scalars(new.where(is_chunk).limit(room)),
            ]
            overdue = session.scalars(oldest.where(JobRow.sent_at < long_ago)).all()
            expected = session.execute(count_sent).scalar_one()
        shortfall = max(0, expected - self._queue.depth()) if overdue else 0
        job_ids = [*overdue[:shortfall], *unsent]
        for job_id in job_ids:
            self._queue.send(job_id)
            self._record(job_id, sent=True)
        return job_ids

    def _record(self, job_id: str, *, sent: bool) -> None:
        with self._database.transaction() as session:
            sent_at = current_time(session) if sent else None
            session.execute(
                update(JobRow).where(JobRow.id == job_id, AWAITS_WORKER).values(sent_at=sent_at)
            )
