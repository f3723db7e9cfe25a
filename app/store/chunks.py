"""An analysis is a job that is never run itself. Its chunks are jobs of their own, hidden from
clients, so they have leases, attempts and recovery like any other. A last one gathers the outputs.
"""

import uuid
from collections.abc import Sequence

from sqlalchemy import delete, select, update
from sqlalchemy.orm import Session, aliased

from app.store.database import current_time
from app.store.tables import JobRow, JobStatus, RequestRow, ResultRow

CHUNK_KIND = "chunk"
GATHER_KIND = "gather"

# Loading, a first compilation and pricing come on top of a chunk's solver time.
_MARGIN_SECONDS = 180


def add_chunks(session: Session, parent: JobRow, chunk_seconds: Sequence[float]) -> None:
    # Rising priorities make analyses take turns, and put every plan before all of them.
    session.add_all(
        _part(parent, CHUNK_KIND, 1 + index, seconds) for index, seconds in enumerate(chunk_seconds)
    )


def _part(parent: JobRow, kind: str, priority: int, seconds: float) -> JobRow:
    return JobRow(
        id=str(uuid.uuid4()),
        parent_id=parent.id,
        kind=kind,
        status=JobStatus.QUEUED,
        priority=priority,
        time_limit_seconds=seconds + _MARGIN_SECONDS,
        created_at=parent.created_at,
    )


def lock_parent(session: Session, job_id: str) -> JobRow | None:
    """Comes before any change to a chunk's status: a cancel locks in this order too."""
    part = aliased(JobRow)
    parent: JobRow | None = session.scalar(
        update(JobRow)
        .where(JobRow.id == select(part.parent_id).where(part.id == job_id).scalar_subquery())
        .values(chunks_done=JobRow.chunks_done)
        .returning(JobRow)
    )
    return parent


def begin(session: Session, parent: JobRow, part: JobRow) -> str:
    """Marks the analysis as running, and returns the JSON that its part works on."""
    if parent.status == JobStatus.QUEUED:
        parent.status, parent.started_at = JobStatus.RUNNING, current_time(session)
    parent.attempts = max(parent.attempts, part.attempts)
    question = session.get_one(RequestRow, parent.id).document
    if part.kind == CHUNK_KIND:
        task = f'"index":{part.priority - 1}'
    else:
        outputs = session.scalars(
            select(ResultRow.document)
            .join(JobRow, JobRow.id == ResultRow.job_id)
            .where(JobRow.parent_id == parent.id)
            .order_by(JobRow.priority)
        )
        task = f'"chunks":[{",".join(outputs)}]'
    return f'{{"kind":"{parent.kind}","question":{question},{task}}}'


def count_done(session: Session, parent: JobRow) -> None:
    assert parent.chunk_count is not None and parent.started_at is not None
    parent.chunks_done += 1
    parent.elapsed_seconds = (current_time(session) - parent.started_at).total_seconds()
    if parent.chunks_done == parent.chunk_count:
        seconds = parent.time_limit_seconds * parent.chunk_count
        session.add(_part(parent, GATHER_KIND, 0, seconds))


def remove_all(session: Session, parent: JobRow) -> None:
    """Workers that are still on a chunk thereby lose their leases."""
    session.execute(delete(JobRow).where(JobRow.parent_id == parent.id))
