"""The spreadsheet routes. Writers are imported on first use, to keep the API's start quick."""

from typing import Annotated

from fastapi import APIRouter, Query, Response
from pydantic import BaseModel

from app.api.jobs import service
from app.api.jobs.endpoints import JobId
from app.api.jobs.schemas import Job
from app.http.dependencies import UsesServices
from app.http.descriptions import problem_responses
from app.http.documents import RequestDocument, any_request_body
from app.http.downloads import CSV, XLSX, download, file_response
from app.http.problems import BodyTooLarge, InvalidInput, JobNotFound, NoResult, Unavailable
from app.http.uploads import UPLOAD_BODY
from app.resources import examples_dir
from app.spreadsheets.csv_writing import write_csv
from app.spreadsheets.results import ResultTable, finding_sheet, result_sheets, result_tables
from app.store.jobs import PLAN_KIND, JobStore
from models.analysis.catalog import KINDS
from models.schema import Result, load_json, parse_request

router = APIRouter(prefix="/v1", tags=["spreadsheets"])

_TABLES = (
    "`orders` are the firm ones. `shortages` and the `outlook_` tables need a plan with an "
    "outlook. `lots`, `stock`, `load` and `costs` are those with foresight."
)


@router.post(
    "/convert",
    summary="Turn a workbook or CSV files into a request",
    response_model=dict[str, object],
    responses=problem_responses(BodyTooLarge, InvalidInput),
    openapi_extra=UPLOAD_BODY,
)
def convert_files(document: RequestDocument) -> Response:
    """Return the `Request` that a workbook, CSV files, a zip of them or a JSON file states. Each
    fault's `field` is a sheet and cell, such as `Products!C4`."""
    request = parse_request(document)
    return Response(request.model_dump_json(exclude_unset=True), media_type="application/json")


@router.post(
    "/workbook",
    summary="Turn a request into a workbook",
    response_class=Response,
    responses=file_response(XLSX) | problem_responses(BodyTooLarge, InvalidInput),
    openapi_extra=any_request_body(),
)
def make_workbook(document: RequestDocument) -> Response:
    """Return a workbook that reads back as the same request."""
    from app.spreadsheets.workbook.writing import request_workbook

    request = parse_request(document)
    return download(request_workbook(request), XLSX, request.name, ".xlsx")


@router.get(
    "/template.xlsx",
    summary="Get the workbook template",
    response_class=Response,
    responses=file_response(XLSX) | problem_responses(),
)
def get_template() -> Response:
    """Return a workbook that is filled with an example, to type your own plant over."""
    from app.spreadsheets.workbook.writing import request_workbook

    example = parse_request(load_json((examples_dir() / "brake.json").read_bytes()))
    return download(request_workbook(example), XLSX, None, "-template.xlsx")


@router.get(
    "/jobs/{job_id}/result.xlsx",
    summary="Get a job's result as a workbook",
    response_class=Response,
    responses=file_response(XLSX) | problem_responses(JobNotFound, NoResult, Unavailable),
)
def get_result_workbook(job_id: JobId, services: UsesServices) -> Response:
    """Return the plan with its production orders first, or the figures of an analysis."""
    from app.spreadsheets.xlsx_writing import write_xlsx

    job = service.find(services.jobs, job_id)
    result = _result(services.jobs, job)
    sheets = result_sheets(result) if isinstance(result, Result) else [finding_sheet(result)]
    return download(write_xlsx(sheets), XLSX, job.name, f"-{job.kind}.xlsx")


@router.get(
    "/jobs/{job_id}/result.csv",
    summary="Get one table of a job's plan as CSV",
    response_class=Response,
    responses=file_response(CSV)
    | problem_responses(JobNotFound, NoResult, InvalidInput, Unavailable),
)
def get_result_csv(
    job_id: JobId,
    services: UsesServices,
    table: Annotated[ResultTable, Query(description=_TABLES)] = "orders",
) -> Response:
    """Return UTF-8 with commas. Text that a spreadsheet would run as a formula starts with `'`."""
    job = service.find(services.jobs, job_id)
    if not isinstance(result := _result(services.jobs, job), Result):
        raise NoResult(f"The job is an analysis ({job.kind}), and not a plan.")
    if (sheet := result_tables(result).get(table)) is None:
        raise NoResult(f"The plan has no outlook, and so no table `{table}`.")
    return download(write_csv(sheet), CSV, job.name, f"-{table}.csv")


def _result(jobs: JobStore, job: Job) -> BaseModel:
    if job.kind != PLAN_KIND and job.kind not in KINDS:
        raise NoResult("The job is a part of an analysis, and has no result of its own.")
    model = Result if job.kind == PLAN_KIND else KINDS[job.kind].finding
    return model.model_validate_json(service.result_document(jobs, job.id))
