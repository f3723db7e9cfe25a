"""A job as clients see it."""

from datetime import datetime
from typing import Self

from pydantic import BaseModel, Field

from app.http.paging import NextCursor
from app.store.tables import JobRow, JobStatus
from models.schema import Progress


class JobError(BaseModel):
    """Why a job failed."""

    code: str = Field(description="A stable name for programs, such as `planning_error`.")
    message: str = Field(description="What went wrong, for a person.")


class Chunks(BaseModel):
    """How far an analysis has come."""

    done: int = Field(description="Chunks that are finished.")
    total: int = Field(description="Chunks in all. After the last, the result is put together.")


class Job(BaseModel):
    """A solve that is waiting, running or ended."""

    id: str = Field(description="The job's id, a UUID.")
    kind: str = Field(description="What the job computes: `plan`, or the kind of analysis.")
    status: JobStatus = Field(description="`succeeded`, `failed` and `canceled` are final.")
    name: str | None = Field(description="The request's `name`.")
    external_ref: str | None = Field(description="The request's `external_ref`.")
    plant_id: str | None = Field(description="The stored plant that its input was made from.")
    plant_revision: int | None = Field(description="The revision of that plant.")
    created_at: datetime = Field(description="When the job was accepted (UTC).")
    started_at: datetime | None = Field(description="When its latest attempt began (UTC).")
    finished_at: datetime | None = Field(description="When it reached a final status (UTC).")
    time_limit_seconds: float = Field(
        description="The time limit of each attempt, in seconds. With a work limit, a generous cap."
    )
    attempts: int = Field(description="Attempts so far. Above 1, a solver or a worker was lost.")
    progress: Progress | None = Field(description="The solver's latest figures, if it has any.")
    outlook_cost: float | None = Field(
        default=None,
        description="The plan's `outlook.cost` once the job has ended; null if it has none.",
    )
    chunks: Chunks | None = Field(description="The progress of an analysis; null for a plan.")
    has_result: bool = Field(description="Whether the result route has something to return.")
    error: JobError | None = Field(description="Why the job failed; null in any other status.")

    @classmethod
    def from_row(cls, row: JobRow, outlook_cost: float | None) -> Self:
        chunks = Chunks(done=row.chunks_done, total=row.chunk_count) if row.chunk_count else None
        derived = {
            "progress": _progress(row),
            "chunks": chunks,
            "error": _error(row),
            "outlook_cost": outlook_cost,
        }
        columns = {name: getattr(row, name) for name in cls.model_fields if name not in derived}
        return cls.model_validate(columns | derived)


class JobPage(BaseModel):
    """One page of jobs."""

    items: list[Job] = Field(description="The jobs, newest first.")
    next_cursor: NextCursor


def _progress(row: JobRow) -> Progress | None:
    if row.elapsed_seconds is None and row.best_cost is None:
        return None
    return Progress(
        best_cost=row.best_cost,
        lower_bound=row.lower_bound,
        gap=row.gap,
        elapsed_seconds=row.elapsed_seconds or 0.0,
    )


def _error(row: JobRow) -> JobError | None:
    if row.error_code is None or row.error_message is None:
        return None
    return JobError(code=row.error_code, message=row.error_message)
