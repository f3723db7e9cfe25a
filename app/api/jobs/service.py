"""Reads and cancels jobs, for every route that is given a job's id."""

import asyncio
import time
from collections.abc import Sequence

from fastapi.concurrency import run_in_threadpool

from app.api.jobs.schemas import Job
from app.http.problems import JobNotFound, NoResult
from app.store.jobs import PLAN_KIND, JobStore
from app.store.tables import JobRow, JobStatus
from models.schema import Result

_WAIT_FOR_WORKER_SECONDS = 1.5
_POLL_SECONDS = 0.05


def find(jobs: JobStore, job_id: str) -> Job:
    row = jobs.get(job_id)
    if row is None:
        raise JobNotFound
    return describe(jobs, [row])[0]


def describe(jobs: JobStore, rows: Sequence[JobRow]) -> list[Job]:
    costs = jobs.outlook_costs(rows)
    return [Job.from_row(row, costs.get(row.id)) for row in rows]


def request_document(jobs: JobStore, job_id: str) -> str:
    document = jobs.request(job_id)
    if document is None:
        raise JobNotFound
    return document


def result_document(jobs: JobStore, job_id: str) -> str:
    job = find(jobs, job_id)
    if job.has_result and (document := jobs.result(job_id)):
        return document
    if job.error is not None:
        raise NoResult(f"The job failed: {job.error.message}")
    if job.status == JobStatus.CANCELED:
        raise NoResult("The job was canceled before it had a result.")
    raise NoResult(f"The job is {job.status} and has no result yet.")


def finished_plan(jobs: JobStore, job_id: str) -> Result:
    job = find(jobs, job_id)
    if job.kind != PLAN_KIND:
        raise NoResult(f"The job is an analysis ({job.kind}), and not a plan.")
    if job.finished_at is None:
        raise NoResult(f"The job is still {job.status}. Wait for it, or cancel it.")
    return Result.model_validate_json(result_document(jobs, job_id))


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
