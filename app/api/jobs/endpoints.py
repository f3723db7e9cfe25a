"""The job routes. A plain `def` runs in a thread, which keeps parsing off the event loop."""

from functools import reduce
from http import HTTPStatus
from operator import or_
from typing import Annotated, Any, cast

from fastapi import APIRouter, Query, Response

from app.api.jobs import service
from app.api.jobs.schemas import Job, JobPage
from app.api.jobs.submission import SUBMISSION_RESPONSES, Submits
from app.api.plants.requests import resolve_request
from app.http.dependencies import UsesServices
from app.http.descriptions import problem_responses
from app.http.documents import RequestDocument, any_request_body
from app.http.ids import id_in_path
from app.http.paging import Cursor, decode_cursor, encode_cursor
from app.http.problems import InvalidInput, JobNotFound, NoResult, Unavailable
from app.store.tables import JobStatus
from models.analysis.catalog import KINDS
from models.schema import InvalidRequest, Result
from models.schema.fields import Text
from models.schema.plants import PlantJob

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=problem_responses(Unavailable))


JobId = Annotated[str, id_in_path("job", JobNotFound)]
AnyResult = reduce(or_, (kind.finding for kind in KINDS.values()), cast(Any, Result))


@router.post(
    "",
    summary="Submit a plant to be planned",
    status_code=HTTPStatus.ACCEPTED,
    responses=SUBMISSION_RESPONSES,
    openapi_extra=any_request_body(PlantJob),
)
def create_job(document: RequestDocument, submission: Submits) -> Job:
    """Validate the request and queue a job. The request is whole (JSON, a workbook or CSV files),
    or names a stored plant. It is accepted even while the broker is down."""
    try:
        request, plant_id, revision = resolve_request(submission.services.plants, document)
    except InvalidRequest:
        # A retry finds its job even if the plant has changed or gone in the meantime.
        if earlier := submission.repeated(document):
            return earlier
        raise
    return submission.submit_plan(request, document, plant_id, revision)


@router.get("", summary="List jobs", responses=problem_responses(InvalidInput))
def list_jobs(
    services: UsesServices,
    status: Annotated[JobStatus | None, Query(description="Only jobs in this status.")] = None,
    external_ref: Annotated[
        Text | None, Query(description="Only jobs with exactly this one.")
    ] = None,
    limit: Annotated[int, Query(ge=1, le=200, description="Jobs on a page.")] = 50,
    cursor: Cursor = None,
) -> JobPage:
    """List jobs, newest first."""
    before = decode_cursor(cursor) if cursor else None
    # The extra row tells whether another page follows.
    rows = services.jobs.page(limit + 1, status=status, external_ref=external_ref, before=before)
    return JobPage(
        items=service.describe(services.jobs, rows[:limit]),
        next_cursor=encode_cursor(rows[limit - 1]) if len(rows) > limit else None,
    )


@router.get("/{job_id}", summary="Get a job", responses=problem_responses(JobNotFound))
def get_job(job_id: JobId, services: UsesServices) -> Job:
    """Return a job's status and progress. It is cheap enough to poll."""
    return service.find(services.jobs, job_id)


@router.get(
    "/{job_id}/request",
    summary="Get a job's input",
    response_model=dict[str, Any],
    responses=problem_responses(JobNotFound),
)
def get_job_request(job_id: JobId, services: UsesServices) -> Response:
    """Return exactly what the job works on: a `Request`, or the body of an analysis."""
    return Response(service.request_document(services.jobs, job_id), media_type="application/json")


@router.get(
    "/{job_id}/result",
    summary="Get a job's result",
    response_model=AnyResult,
    responses=problem_responses(JobNotFound, NoResult),
)
def get_job_result(job_id: JobId, services: UsesServices) -> Response:
    """Return the plan, or an analysis's finding. While a plan is being solved, and after a cancel,
    this is the best plan so far."""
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
    if not services.jobs.delete(job_id):
        raise JobNotFound
