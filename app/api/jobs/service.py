"""What the job endpoints do."""

import asyncio
import hashlib
import json
import time

from fastapi.concurrency import run_in_threadpool

from app.api.jobs.cursor import decode_cursor, encode_cursor
from app.api.jobs.schemas import Job, JobPage
from app.api.problems import JobNotFound, KeyReused, NoResult
from app.store.jobs import PLAN_KIND, Idempotency, IdempotencyKeyReused, JobStore, NewJob
from app.store.tables import JobStatus
from models.schema import load_json, parse_request

_WAIT_FOR_WORKER_SECONDS = 1.5
_POLL_SECONDS = 0.05


def submit(jobs: JobStore, body: bytes, idempotency_key: str | None) -> tuple[Job, bool]:
    """Validate and store a request. Return its job, and whether that job is new."""
    data = load_json(body)
    request = parse_request(data)
    new = NewJob(
        kind=PLAN_KIND,
        document=request.model_dump_json(exclude_unset=True),
        time_limit_seconds=request.options.time_limit_seconds,
        name=request.name,
        external_ref=request.external_ref,
        idempotency=Idempotency(idempotency_key, _digest(data)) if idempotency_key else None,
    )
    try:
        row, is_new = jobs.create(new)
    except IdempotencyKeyReused:
        raise KeyReused from None
    return Job.from_row(row), is_new


def find(jobs: JobStore, job_id: str) -> Job:
    row = jobs.get(job_id)
    if row is None:
        raise JobNotFound
    return Job.from_row(row)


def list_page(jobs: JobStore, limit: int, status: JobStatus | None, cursor: str | None) -> JobPage:
    # The extra row tells whether another page follows.
    rows = jobs.page(limit + 1, status=status, before=decode_cursor(cursor) if cursor else None)
    return JobPage(
        items=[Job.from_row(row) for row in rows[:limit]],
        next_cursor=encode_cursor(rows[limit - 1]) if len(rows) > limit else None,
    )


def result_document(jobs: JobStore, job_id: str) -> str:
    job = find(jobs, job_id)
    if job.has_result and (document := jobs.result(job_id)):
        return document
    if job.error is not None:
        raise NoResult(f"The job failed: {job.error.message}")
    if job.status == JobStatus.CANCELED:
        raise NoResult("The job was canceled before it had a plan.")
    raise NoResult(f"The job is {job.status} and has no plan yet.")


async def cancel(jobs: JobStore, job_id: str) -> Job:
    """Give the worker a moment to hand in its last plan, then end the job with or without it."""
    deadline = time.monotonic() + _WAIT_FOR_WORKER_SECONDS
    await run_in_threadpool(jobs.request_cancel, job_id)
    while (job := await run_in_threadpool(find, jobs, job_id)).status == JobStatus.RUNNING:
        if time.monotonic() < deadline:
            await asyncio.sleep(_POLL_SECONDS)
        else:
            await run_in_threadpool(jobs.force_cancel, job_id)
    return job


def remove(jobs: JobStore, job_id: str) -> None:
    if not jobs.delete(job_id):
        raise JobNotFound


def _digest(data: object) -> str:
    """Equal for bodies that differ only in spacing and in the order of keys."""
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()
