"""One route for each kind of analysis. Each makes a job, which the job routes then serve."""

from http import HTTPStatus

from fastapi import APIRouter

from app.api.jobs.schemas import Job
from app.api.jobs.submission import SUBMISSION_RESPONSES, Submits
from app.http.dependencies import RawBody
from app.http.descriptions import json_body, problem_responses
from app.http.problems import Unavailable
from app.store.jobs import NewJob
from models.analysis.catalog import KINDS, Work
from models.schema import load_json

router = APIRouter(
    prefix="/v1/analyses", tags=["analyses"], responses=problem_responses(Unavailable)
)


def _add_route(kind: str) -> None:
    def create_analysis(body: RawBody, submission: Submits) -> Job:
        data = load_json(body)
        work = Work(kind, data)
        request = work.question.request
        new = NewJob(
            kind=kind,
            document=work.document,
            time_limit_seconds=request.options.most_seconds(),
            name=request.name,
            external_ref=request.external_ref,
            chunk_seconds=[work.chunk_seconds(index) for index in range(work.chunk_count)],
        )
        return submission.submit(new, data)

    question, finding, _ = KINDS[kind]
    router.add_api_route(
        f"/{kind}",
        create_analysis,
        methods=["POST"],
        name=f"create_{kind.replace('-', '_')}_analysis",
        summary=(question.__doc__ or "").rstrip("."),
        description=f"Queues a job whose result is a `{finding.__name__}`.",
        status_code=HTTPStatus.ACCEPTED,
        responses=SUBMISSION_RESPONSES,
        openapi_extra=json_body(question),
    )


for _kind in KINDS:
    _add_route(_kind)
