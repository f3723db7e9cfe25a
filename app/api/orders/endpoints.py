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
from app.spreadsheets.results import orders_table, purchases_table
from models.schema import Result
from models.schema.result import ProductionOrder, PurchaseOrder

router = APIRouter(
    prefix="/v1/jobs",
    tags=["jobs"],
    responses=problem_responses(JobNotFound, NoResult, Unavailable),
)


class Orders(BaseModel):
    """What to make and to buy now."""

    job_id: str = Field(description="The job whose plan this is.")
    name: str | None = Field(default=None, description="The request's name.")
    items: list[ProductionOrder] = Field(
        description="Every order with a quantity above 0, by period, machine and position."
    )
    purchase_orders: list[PurchaseOrder] = Field(
        default_factory=list, description="The firm purchase orders. The result has later ones too."
    )


@router.get("/{job_id}/orders", summary="Get a job's production orders")
def get_job_orders(job_id: JobId, services: UsesServices) -> Orders:
    """Return the orders to release. Until the job has ended they may change, so it answers 409."""
    plan = service.finished_plan(services.jobs, job_id)
    return Orders(
        job_id=job_id, name=plan.name, items=_to_release(plan), purchase_orders=_to_place(plan)
    )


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


@router.get(
    "/{job_id}/purchase-orders.csv",
    summary="Get a job's firm purchase orders as CSV",
    response_class=Response,
    responses=file_response(CSV),
)
def get_job_purchase_orders_csv(job_id: JobId, services: UsesServices) -> Response:
    """Return what to buy now, in the same form as `orders.csv`."""
    plan = service.finished_plan(services.jobs, job_id)
    content = write_csv(purchases_table(_to_place(plan)))
    return download(content, CSV, plan.name, "-purchase-orders.csv")


def _to_place(plan: Result) -> list[PurchaseOrder]:
    return [order for order in plan.purchase_orders if order.firm]


def _to_release(plan: Result) -> list[ProductionOrder]:
    return [order for order in plan.production_orders if order.quantity > 0]
