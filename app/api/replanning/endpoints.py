"""The re-planning route."""

import json
from http import HTTPStatus

from fastapi import APIRouter

from app.api.jobs import service
from app.api.jobs.endpoints import JobId
from app.api.jobs.schemas import Job
from app.api.jobs.submission import SUBMISSION_RESPONSES, Submits
from app.http.dependencies import RawBody
from app.http.descriptions import json_body, problem_responses
from app.http.problems import JobNotFound, NoResult, Unavailable
from models.replanning import next_request
from models.schema import load_json, parse_request
from models.schema.replanning import Update

router = APIRouter(prefix="/v1/jobs", tags=["jobs"], responses=problem_responses(Unavailable))


@router.post(
    "/{job_id}/replan",
    summary="Plan again, with the horizon moved on",
    status_code=HTTPStatus.ACCEPTED,
    responses=SUBMISSION_RESPONSES | problem_responses(JobNotFound, NoResult),
    openapi_extra=json_body(Update),
)
def replan_job(job_id: JobId, body: RawBody, submission: Submits) -> Job:
    """Queue a new job that starts from this one's plan. Its result lists the `changes`."""
    jobs, update = submission.services.jobs, load_json(body)
    result = service.finished_plan(jobs, job_id)
    request = parse_request(json.loads(service.request_document(jobs, job_id)))
    job = service.find(jobs, job_id)
    moved_on = next_request(request, result, update)
    return submission.submit_plan(moved_on, update, job.plant_id, job.plant_revision)
