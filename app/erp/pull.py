"""Fills a request with what an ERP knows: its stock, orders, sales and master data."""

from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

from app.erp.balances import Balances, has_uncertain_forecast
from app.erp.booking import book
from app.erp.connector import Connector
from app.erp.counted import Uncounted
from app.erp.forecast import propose_from_sales
from app.erp.horizon import spans_of
from app.erp.master_data import with_bills, with_working_hours
from app.erp.snapshot import take_snapshot
from app.erp.start import Start, plant_clock, starting
from app.erp.timeline import Timeline
from models.history.merging import merge, periods_of
from models.history.notes import note, some_of
from models.schema import InvalidRequest, PlanWarning, Request, parse_request
from models.schema.document import Node
from models.schema.local_time import midnight, read_time
from models.schema.periods import DAY

_PRODUCT_FIELDS = {
    *("initial_inventory", "initial_backorder", "firm_orders", "demand", "receipts"),
    *("components", "lead_time"),
}


@dataclass(frozen=True)
class Pulled:
    request: Request
    warnings: list[PlanWarning]
    uncounted: Uncounted
    plant: dict[str, Any]
    """As it was given."""


def pull(
    erp: Connector,
    document: object,
    now: datetime,
    history_days: int | None = None,
    start: Start | None = None,
) -> Pulled:
    """Raises InvalidRequest for a faulty plant, and ErpError."""
    first_day = spans_of(periods_of(document))[0][0]
    given, codes = Node(document).mapping, _codes(document)
    known = sorted(erp.products(codes))
    if not known:
        raise InvalidRequest.at("products", f"no id is a product code in the ERP: {some_of(codes)}")

    plant = with_working_hours(erp, given, _earliest(now, start, first_day))
    plant, warnings = starting(plant, now, start)
    timeline, today = Timeline(periods_of(plant)), plant_clock(plant, now).date()
    plant, unplanned = with_bills(erp, plant, known, timeline, _first_day(plant, timeline))
    plant, without_demand = _with_empty_orders(Node(plant))
    request = parse_request(plant)
    if history_days is not None:
        # A mere component gets no forecast from the odd spare part that was sold.
        for_sale = [
            p.id for p in request.products if p.id in known and p.backorder_cost is not None
        ]
        proposal = propose_from_sales(erp, for_sale, timeline.labels, history_days, today)
        sold = {product.id for product in proposal.products}
        request, unmatched = merge(plant, proposal)
        warnings += [*proposal.warnings, *unmatched]
        without_demand = [code for code in without_demand if code not in sold]

    snapshot = take_snapshot(erp, known)
    forecast = [
        product.id
        for product in request.products
        if product.id in known and (product.demand or has_uncertain_forecast(request, product))
    ]
    sales = erp.sales_history(forecast, timeline.spans[0][0]) if forecast else []
    booking = book(request, timeline, snapshot.commitments.productions)
    balances = Balances(request, timeline, snapshot, booking.slots, sales)
    plant = request.model_dump(mode="json", exclude_unset=True)
    for fields, product in zip(plant["products"], request.products, strict=True):
        fields |= balances.fields(product) if product.id in known else {}
    for fields in plant["machines"]:
        fields |= booking.machines.get(fields["id"], {})
    plant["name"] = snapshot.uncounted.marked(request.name)

    warnings += [
        *note(
            "product_not_in_erp",
            [code for code in codes if code not in known],
            "These are not product codes in the ERP, and keep the plant's figures",
        ),
        *unplanned,
        *note(
            "negative_stock",
            [code for code in codes if snapshot.stock.get(code, 0) < 0],
            "The ERP has negative stock of these, which is taken as none",
        ),
        *balances.warnings(),
        *note(
            "no_forecast",
            without_demand,
            "These have no forecast, so only their open orders are planned",
        ),
    ]
    return Pulled(parse_request(plant), warnings, snapshot.uncounted, given)


def stored_plant_job(pulled: Pulled, plant_id: str) -> dict[str, Any]:
    """What a job on a stored plant sends in place of the whole request."""
    request = pulled.request
    whole = request.model_dump(mode="json", exclude_unset=True)
    products, machines = {}, {}
    for fields, given in zip(whole["products"], pulled.plant["products"], strict=True):
        sent = _PRODUCT_FIELDS | ({"backorder_cost"} - given.keys())
        if request.scenarios.explicit or fields["id"] in (request.scenarios.history or {}):
            # A job's own demand would take the product out of the plant's scenarios.
            sent -= {"demand"}
        products[fields["id"]] = {name: fields[name] for name in fields if name in sent}
    for fields, given in zip(whole["machines"], pulled.plant["machines"], strict=True):
        names = ("capacity_minutes", "calendar", "initial_setup")
        if changed := {n: fields[n] for n in names if fields.get(n) != given.get(n)}:
            machines[fields["id"]] = changed
    return {
        "plant_id": plant_id,
        **{n: whole[n] for n in ("name", "periods", "time_zone", "starts_at") if whole.get(n)},
        "products": products,
        **({"machines": machines} if machines else {}),
    }


def _codes(document: object) -> list[str]:
    """A plant whose products have no ids is refused before the ERP is put to work."""
    codes = [node["id"].text or "" for node in Node(document)["products"].elements()]
    if not (codes and all(codes)):
        parse_request(document)
    return codes


def _earliest(now: datetime, start: Start | None, first_day: date) -> datetime:
    """A moment before the plan's start, in whatever time zone the plant is."""
    day = start if isinstance(start, date) else first_day if start is None else now
    return min(now, midnight(day).replace(tzinfo=UTC)) - DAY


def _first_day(plant: dict[str, Any], timeline: Timeline) -> date:
    try:
        return read_time(Node(plant)["starts_at"].text or "").date()
    except ValueError:
        return timeline.spans[0][0]


def _with_empty_orders(root: Node) -> tuple[dict[str, Any], list[str]]:
    """The plant, made valid though some products have no forecast, and those products."""
    plant, scenarios = dict(root.mapping), root["scenarios"]
    parts = {part for node in root["products"].elements() for part in node["components"].mapping}
    lacking = [
        code
        for node in root["products"].elements()
        if (code := node["id"].text)
        and not (node["demand"].given or scenarios["explicit"].given)
        and code not in scenarios["history"].mapping
        and code not in parts
    ]
    if lacking:
        plant["products"] = [
            {"firm_orders": 0} | node.mapping if node["id"].text in lacking else node.value
            for node in root["products"].elements()
        ]
    return plant, lacking
