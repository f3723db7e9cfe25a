"""The order routes: what an ERP takes from a plan."""

from fastapi import APIRouter, Response
from pydantic import BaseModel, Field

from app.api.jobs import service
from app.api.jobs.endpoints import JobId
from app.http.dependencies import UsesServices
from app.http.descriptions import problem_responses
from app.http.downloads import CSV, download, file_response
from app.http.problems import JobNotFound, NoResult, Unavailable
from app.spreadsheets.csv_writing import write_csv
from app.spreadsheets.results import orders_table
from models.schema import Result
from models.schema.result import ProductionOrder

router = APIRouter(
    prefix="/v1/jobs",
    tags=["jobs"],
    responses=problem_responses(JobNotFound, NoResult, Unavailable),
)


class Orders(BaseModel):
    """What to make now."""

    job_id: str = Field(description="The job whose plan this is.")
    items: list[ProductionOrder] = Field(
        description="Every order with a quantity above 0, by period, machine and position."
    )


@router.get("/{job_id}/orders", summary="Get a job's production orders")
def get_job_orders(job_id: JobId, services: UsesServices) -> Orders:
    """Return the orders to release. Until the job has ended they may change, so it answers 409."""
    return Orders(job_id=job_id, items=_to_release(service.finished_plan(services.jobs, job_id)))


@router.get(
    "/{job_id}/orders.csv",
    summary="Get a job's production orders as CSV",
    response_class=Response,
    responses=file_response(CSV),
)
def get_job_orders_csv(job_id: JobId, services: UsesServices) -> Response:
    """Return UTF-8 with commas. Text that a spreadsheet would run as a formula starts with `'`."""
    plan = service.finished_plan(services.jobs, job_id)
    return download(write_csv(orders_table(_to_release(plan))), CSV, plan.name, "-orders.csv")


def _to_release(plan: Result) -> list[ProductionOrder]:
    return [order for order in plan.production_orders if order.quantity > 0]
