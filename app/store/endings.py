"""The one way in which a job reaches a final status, whoever ends it."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, update
from sqlalchemy.orm import Session

from app.store import chunks, results
from app.store.database import current_time
from app.store.tables import JobRow, JobStatus
from app.store.webhook_events import announce_ending


@dataclass(frozen=True)
class Ending:
    status: JobStatus
    # The solver's own last word, as JSON. Without it, the best result so far is kept.
    document: str | None = None
    error_code: str | None = None
    error_message: str | None = None


CANCELED = Ending(JobStatus.CANCELED)


def failure(code: str, message: str) -> Ending:
    return Ending(JobStatus.FAILED, error_code=code, error_message=message)


def end_job(session: Session, job_id: str, ending: Ending, *, only_if: ColumnElement[bool]) -> bool:
    """End the job if it still meets the condition. Of several racing callers, one wins."""
    now = current_time(session)
    job = session.scalar(
        update(JobRow)
        .where(JobRow.id == job_id, only_if)
        .values(
            status=ending.status,
            finished_at=now,
            error_code=ending.error_code,
            error_message=ending.error_message,
            lease_token=None,
            lease_expires_at=None,
        )
        .returning(JobRow)
    )
    if job is None:
        return False
    if job.parent_id is not None:
        _end_part(session, job, ending)
        return True
    if job.chunk_count is not None:
        chunks.remove_all(session, job)
    if ending.document is not None:
        results.keep(session, job, ending.document, even_if_worse=job.status == JobStatus.SUCCEEDED)
    results.make_final(session, job)
    announce_ending(session, job, now)
    return True


def _end_part(session: Session, part: JobRow, ending: Ending) -> None:
    """An analysis ends with its gathered result, or with the first failure of a chunk."""
    parent = session.get_one(JobRow, part.parent_id)
    if part.kind == chunks.CHUNK_KIND and ending.document is not None:
        results.keep(session, part, ending.document)
        chunks.count_done(session, parent)
    else:
        end_job(session, parent.id, ending, only_if=JobRow.finished_at.is_(None))
