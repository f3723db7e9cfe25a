"""Reads the production orders of a result, or of a job, as the ERP is to get them."""

from dataclasses import dataclass
from datetime import date

from pydantic import BaseModel, TypeAdapter, ValidationError

from app.erp.connector import PlannedOrder
from models.schema import FieldError, InvalidRequest
from models.schema.document import Node, field_path
from models.schema.fields import Amount, Id
from models.schema.parsing import refuse


@dataclass(frozen=True)
class Lot:
    """A planned order, whose quantity may be 0, and its period."""

    order: PlannedOrder
    first_day: date
    last_day: date

    def period_holds(self, day: date | None) -> bool:
        return day is not None and self.first_day <= day <= self.last_day


@dataclass(frozen=True)
class Plan:
    reference_prefix: str
    lots: list[Lot]


class _Order(BaseModel):
    id: Id
    product: Id
    quantity: Amount
    start_date: date | None
    period_start: date | None
    period_end: date | None


def read_plan(document: object, prefix: str) -> Plan:
    """Raises InvalidRequest."""
    root = Node(document)
    listed = root["items" if root["job_id"].given else "production_orders"]
    if not isinstance(listed.value, list):
        raise InvalidRequest.at("", "is neither a result nor a job's production orders")
    try:
        orders = TypeAdapter(list[_Order]).validate_python(listed.value)
    except ValidationError as invalid:
        refuse(
            FieldError(field=field_path([*listed.path, *error["loc"]]), message=error["msg"])
            for error in invalid.errors()
        )
        raise
    lots: dict[str, Lot] = {}
    for order, node in zip(orders, listed.elements(), strict=True):
        if not (order.start_date and order.period_start and order.period_end):
            message = "is no date. Plan with periods such as 2027-01, 2027-W05 or 2027-01-04"
            raise InvalidRequest([node["period"].error(message)])
        if order.id in lots:
            raise InvalidRequest([node["id"].error("is that of an earlier order")])
        reference = f"{prefix}/{order.id}"
        planned = PlannedOrder(reference, order.product, order.quantity, order.start_date)
        lots[order.id] = Lot(planned, order.period_start, order.period_end)
    return Plan(f"{prefix}/", list(lots.values()))
