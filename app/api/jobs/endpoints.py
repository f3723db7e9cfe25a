"""The job routes. A plain `def` runs in a thread, which keeps parsing off the event loop."""

import uuid
from http import HTTPStatus
from typing import Annotated

from fastapi import APIRouter, BackgroundTasks, Depends, Header, Path, Query, Request, Response

from app.api.dependencies import RawBody, UsesServices
from app.api.jobs import service
from app.api.jobs.schemas import Job, JobPage
from app.api.openapi import PLANNING_REQUEST_BODY, problem_responses
from app.api.problems import (
    BodyTooLarge,
    InvalidInput,
    JobNotFound,
    KeyReused,
    NoResult,
    Unavailable,
)
from app.store.tables import JobStatus
from models.schema import Result

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=problem_responses(Unavailable))


async def _job_id(job_id: Annotated[str, Path(description="The job's `id`.")]) -> str:
    try:
        return str(uuid.UUID(job_id))
    except ValueError:
        raise JobNotFound from None


JobId = Annotated[str, Depends(_job_id)]
IdempotencyKey = Annotated[
    str | None,
    Header(
        alias="Idempotency-Key",
        description="Makes a retry safe: the same key and request return the first job. "
        "Up to 255 printable ASCII characters.",
        pattern=r"^[ -~]{1,255}$",
    ),
]
_ACCEPTED = {
    "description": "The job is stored, and will run.",
    "headers": {"Location": {"description": "The job's path.", "schema": {"type": "string"}}},
}


@router.post(
    "",
    summary="Submit a plant to be planned",
    status_code=HTTPStatus.ACCEPTED,
    responses={202: _ACCEPTED, **problem_responses(BodyTooLarge, InvalidInput, KeyReused)},
    openapi_extra=PLANNING_REQUEST_BODY,
)
def create_job(
    body: RawBody,
    services: UsesServices,
    request: Request,
    response: Response,
    after_response: BackgroundTasks,
    idempotency_key: IdempotencyKey = None,
) -> Job:
    """Validate the request and queue a job. It is accepted even while the broker is down."""
    job, is_new = service.submit(services.jobs, body, idempotency_key)
    if is_new:
        after_response.add_task(services.dispatcher.send_new, job.id)
    response.headers["Location"] = request.url_for("get_job", job_id=job.id).path
    return job


@router.get("", summary="List jobs", responses=problem_responses(InvalidInput))
def list_jobs(
    services: UsesServices,
    status: Annotated[JobStatus | None, Query(description="Only jobs in this status.")] = None,
    limit: Annotated[int, Query(ge=1, le=200, description="Jobs on a page.")] = 50,
    cursor: Annotated[str | None, Query(description="The previous page's `next_cursor`.")] = None,
) -> JobPage:
    """List jobs, newest first."""
    return service.list_page(services.jobs, limit, status, cursor)


@router.get("/{job_id}", summary="Get a job", responses=problem_responses(JobNotFound))
def get_job(job_id: JobId, services: UsesServices) -> Job:
    """Return a job's status and progress. It is cheap enough to poll."""
    return service.find(services.jobs, job_id)


@router.get(
    "/{job_id}/result",
    summary="Get a job's plan",
    response_model=Result,
    responses=problem_responses(JobNotFound, NoResult),
)
def get_job_result(job_id: JobId, services: UsesServices) -> Response:
    """Return the plan. While the job runs, and after a cancel, this is the best plan so far."""
    return Response(service.result_document(services.jobs, job_id), media_type="application/json")


@router.post("/{job_id}/cancel", summary="Cancel a job", responses=problem_responses(JobNotFound))
async def cancel_job(job_id: JobId, services: UsesServices) -> Job:
    """Stop a job and keep its best plan. Answers within 2 seconds, once the job has ended.

    A job that had already ended is returned unchanged.
    """
    return await service.cancel(services.jobs, job_id)


@router.delete(
    "/{job_id}",
    summary="Delete a job",
    status_code=HTTPStatus.NO_CONTENT,
    response_class=Response,
    responses=problem_responses(JobNotFound),
)
def delete_job(job_id: JobId, services: UsesServices) -> None:
    """Remove a job with its request and result. If it is running, its solver is stopped."""
    service.remove(services.jobs, job_id)
