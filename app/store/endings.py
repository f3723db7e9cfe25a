"""The one way in which a job reaches a final status, whoever ends it."""

from dataclasses import dataclass

from sqlalchemy import ColumnElement, update
from sqlalchemy.orm import Session

from app.store import results
from app.store.database import current_time
from app.store.tables import JobRow, JobStatus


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
    job = session.scalar(
        update(JobRow)
        .where(JobRow.id == job_id, only_if)
        .values(
            status=ending.status,
            finished_at=current_time(session),
            error_code=ending.error_code,
            error_message=ending.error_message,
            lease_token=None,
            lease_expires_at=None,
        )
        .returning(JobRow)
    )
    if job is None:
        return False
    if ending.document is not None:
        results.keep(session, job, ending.document, even_if_worse=job.status == JobStatus.SUCCEEDED)
    results.seal(session, job)
    return True
