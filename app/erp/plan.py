"""Reads the production orders of a result, or of a job, as the ERP is to get them."""

from dataclasses import dataclass, field
from datetime import date
from typing import TypeVar

from pydantic import AwareDatetime, BaseModel, TypeAdapter, ValidationError

from app.erp.connector import ErpOrder, PlannedOrder
from app.erp.counted import Uncounted
from models.plant.horizons import earlier_spans, label_like
from models.schema import FieldError, InvalidRequest
from models.schema.document import Node, field_path
from models.schema.fields import Amount, Id
from models.schema.order_ids import order_id
from models.schema.parsing import refuse

_Row = TypeVar("_Row")


@dataclass(frozen=True)
class Lot:
    """A planned order, whose quantity may be 0, and its period."""

    order: PlannedOrder
    first_day: date
    last_day: date
    period: str
    timed_machines: frozenset[str]
    """Those of the plan whose orders have times."""

    def period_holds(self, order: ErpOrder) -> bool:
        day = order.day
        if order.times and self.order.times:
            # The ERP's user may be in another time zone than the plant.
            day = order.times[0].astimezone(self.order.times[0].tzinfo).date()
        if day == self.first_day and self._is_of_the_night_before(order):
            return False
        return day is not None and self.first_day <= day <= self.last_day

    def _is_of_the_night_before(self, order: ErpOrder) -> bool:
        """The last night shift of the period before runs into this one's first day."""
        if not self.timed_machines:
            return False
        first, _ = next(earlier_spans([(self.first_day, self.last_day)], lambda _: True))
        before = label_like(self.period, first)
        return any(
            order.reference.endswith(order_id(machine, before, order.code))
            for machine in self.timed_machines
        )


class Purchase(BaseModel):
    """A proposal, which is listed and not written to the ERP."""

    product: Id
    quantity: Amount
    order_in: str
    needed_in: str
    order_date: date | None = None
    needed_date: date | None = None
    cost: float | None = None
    firm: bool = True


@dataclass(frozen=True)
class Plan:
    reference_prefix: str
    lots: list[Lot]
    uncounted: Uncounted | None = None
    """None if the plan does not say that it comes from a pull."""
    purchases: list[Purchase] = field(default_factory=list)


class _Order(BaseModel):
    id: Id
    product: Id
    quantity: Amount
    start_date: date | None
    end_date: date | None = None
    period_start: date | None
    period_end: date | None
    machine: str = ""
    period: str = ""
    starts_at: AwareDatetime | None = None
    ends_at: AwareDatetime | None = None


def read_plan(document: object, prefix: str) -> Plan:
    """Raises InvalidRequest."""
    root = Node(document)
    listed = root["items" if root["job_id"].given else "production_orders"]
    if not isinstance(listed.value, list):
        raise InvalidRequest.at("", "is neither a result nor a job's production orders")
    orders = _rows(TypeAdapter(list[_Order]), listed)
    purchases = _rows(TypeAdapter(list[Purchase]), root["purchase_orders"])
    lots: dict[str, Lot] = {}
    timed = frozenset(order.machine for order in orders if order.starts_at)
    for order, node in zip(orders, listed.elements(), strict=True):
        if not (order.start_date and order.period_start and order.period_end):
            message = "is no date. Plan with periods such as 2027-01, 2027-W05 or 2027-01-04"
            raise InvalidRequest([node["period"].error(message)])
        if order.id in lots:
            raise InvalidRequest([node["id"].error("is that of an earlier order")])
        reference = f"{prefix}/{order.id}"
        times = (order.starts_at, order.ends_at) if order.starts_at and order.ends_at else None
        planned = PlannedOrder(
            reference, order.product, order.quantity, order.start_date, times, order.end_date
        )
        lots[order.id] = Lot(planned, order.period_start, order.period_end, order.period, timed)
    wanted = [purchase for purchase in purchases if purchase.quantity > 0]
    return Plan(f"{prefix}/", list(lots.values()), Uncounted.in_name(root["name"].text), wanted)


def _rows(reader: TypeAdapter[list[_Row]], listed: Node) -> list[_Row]:
    try:
        return reader.validate_python(listed.value) if listed.given else []
    except ValidationError as invalid:
        refuse(
            FieldError(field=field_path([*listed.path, *error["loc"]]), message=error["msg"])
            for error in invalid.errors()
        )
        raise
