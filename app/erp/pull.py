"""Fills a request with an ERP's stock, open orders and sales."""

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date
from typing import Any

from app.erp.connector import Connector, OpenOrder
from app.erp.forecast import propose_from_sales
from app.erp.horizon import spans_of
from models.history.horizon import Span
from models.history.merging import merge, periods_of
from models.history.notes import note, some_of
from models.schema import InvalidRequest, PlanWarning, Request, parse_request
from models.schema.document import Node
from models.schema.periods import own_days

_NIGHTLY_FIELDS = {"initial_inventory", "initial_backorder", "firm_orders", "demand"}
_DIGITS = 6


def pull(
    erp: Connector, document: object, today: date, history_days: int | None = None
) -> tuple[Request, list[PlanWarning]]:
    """Raises InvalidRequest for a faulty plant, and ErpError."""
    plant, without_demand = _with_empty_orders(Node(document))
    # A faulty plant is refused before the ERP is put to work.
    codes = [product.id for product in parse_request(plant).products]
    labels = periods_of(plant)
    spans = spans_of(labels)
    known = erp.products(codes)
    if not known:
        raise InvalidRequest.at("products", f"no id is a product code in the ERP: {some_of(codes)}")

    stock, orders = erp.stock(known), erp.open_orders(known)
    state = {code: _state(code, stock.get(code, 0), orders, spans) for code in known}
    plant["products"] = [fields | state.get(fields["id"], {}) for fields in plant["products"]]
    warnings = [
        *note(
            "product_not_in_erp",
            [code for code in codes if code not in known],
            "These are not product codes in the ERP, and keep the plant's figures",
        ),
        *note(
            "negative_stock",
            [code for code in codes if stock.get(code, 0) < 0],
            "The ERP has negative stock of these, which is taken as none",
        ),
        *_horizon_warnings(labels, spans, orders, today),
    ]
    if history_days is None:
        request = parse_request(plant)
    else:
        proposal = propose_from_sales(erp, known, labels, history_days, today)
        request, unmatched = merge(plant, proposal)
        warnings += [*proposal.warnings, *unmatched]
        proposed = {product.id for product in proposal.products}
        without_demand = [code for code in without_demand if code not in proposed]
    message = "These have no forecast, so only their open orders are planned"
    return request, [*warnings, *note("no_forecast", without_demand, message)]


def stored_plant_job(request: Request, plant_id: str) -> dict[str, Any]:
    """What a job on a stored plant sends in place of the whole request."""
    products = {}
    for product in request.products:
        fields = product.model_dump(mode="json", include=_NIGHTLY_FIELDS, exclude_unset=True)
        if request.scenarios.explicit or product.id in (request.scenarios.history or {}):
            # A job's own demand would take the product out of the plant's scenarios.
            fields.pop("demand", None)
        products[product.id] = fields
    start = {"starts_at": request.starts_at} if request.starts_at else {}
    return {"plant_id": plant_id, "periods": request.periods, **start, "products": products}


def _with_empty_orders(root: Node) -> tuple[dict[str, Any], list[str]]:
    """The plant, made valid though some products have no forecast, and those products."""
    plant, scenarios = dict(root.mapping), root["scenarios"]
    lacking = [
        code
        for node in root["products"].elements()
        if (code := node["id"].text)
        and not (node["demand"].given or scenarios["explicit"].given)
        and code not in scenarios["history"].mapping
    ]
    if lacking:
        plant["products"] = [
            {"firm_orders": 0} | node.mapping if node["id"].text in lacking else node.value
            for node in root["products"].elements()
        ]
    return plant, lacking


def _state(
    code: str, on_hand: float, orders: Sequence[OpenOrder], spans: Sequence[Span]
) -> dict[str, Any]:
    starts = [first for first, _ in spans]
    totals = [0.0] * (1 + len(spans))
    for order in orders:
        if order.code == code and order.due <= spans[-1][1]:
            totals[bisect_right(starts, order.due)] += order.quantity
    overdue, *firm = (round(total, _DIGITS) for total in totals)
    return {
        "initial_inventory": round(max(on_hand, 0), _DIGITS),
        "initial_backorder": overdue,
        "firm_orders": firm,
    }


def _horizon_warnings(
    labels: Sequence[str], spans: Sequence[Span], orders: Sequence[OpenOrder], today: date
) -> Iterator[PlanWarning]:
    if (own_days(labels) or spans)[0][1] < today:
        message = f"The first period, {labels[0]}, is over, but the stock is today's."
        yield PlanWarning(code="first_period_over", periods=[labels[0]], message=message)
    later: dict[str, float] = {}
    for order in orders:
        if order.due > spans[-1][1]:
            later[order.code] = later.get(order.code, 0) + order.quantity
    for code, quantity in sorted(later.items()):
        message = f"Open orders for {quantity:,.10g} of '{code}' are due after {labels[-1]}"
        yield PlanWarning(
            code="orders_beyond_horizon", product=code, message=f"{message}, and are left out."
        )
