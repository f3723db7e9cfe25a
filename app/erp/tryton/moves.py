"""Stock moves that are still to enter the warehouses or to leave them."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import Literal

from app.erp.connector import Movement
from app.erp.tryton.company import warehouses
from app.erp.tryton.productions import RELEASED_STATES
from app.erp.tryton.products import QUANTITY_DIGITS
from app.erp.tryton.rpc import Record, Session, decode_date

Kind = Literal["delivery", "withdrawal", "arrival"]

_FIELDS = [
    *("product.code", "internal_quantity", "planned_date", "origin", "shipment"),
    *("from_location.type", "to_location.type"),
]
_SIDES = ("production_input", "production_output")


@dataclass(frozen=True)
class Move:
    kind: Kind
    goods: Movement


def pending_moves(session: Session, codes: Collection[str]) -> Iterator[Move]:
    """All but those of sale lines, which are read with their lines."""
    below = ("parent", "child_of", [warehouse["id"] for warehouse in warehouses(session)])
    places = session.search_once("stock.location", [below, ("type", "=", "storage")], ["type"])
    inside = {place["id"] for place in places}
    domain = [
        ("company", "=", session.context["company"]),
        ("product.code", "in", sorted(codes)),
        ("state", "in", ["staging", "draft", "assigned"]),
        ["OR", ("origin", "=", None), ("origin", "not like", "sale.line,%")],
    ]
    sides = [f"{side}.state" for side in _SIDES if session.has("production")]
    for move in session.search("stock.move", domain, [*_FIELDS, *sides]):
        production = move.get("production_input.") or move.get("production_output.")
        if production and production["state"] not in RELEASED_STATES:
            continue
        if (kind := _kind(move, inside)) and move["internal_quantity"] > 0:
            day = decode_date(move["planned_date"]) if move["planned_date"] else None
            quantity = round(move["internal_quantity"], QUANTITY_DIGITS)
            own = production["id"] if production else None
            yield Move(kind, Movement(move["product."]["code"], day, quantity, own))


def _kind(move: Record, inside: set[int]) -> Kind | None:
    source, target = move["from_location."], move["to_location."]
    if (source["id"] in inside) == (target["id"] in inside):
        return None
    if target["id"] in inside:
        # What a customer sends back may not be fit to sell.
        return None if source["type"] == "customer" else "arrival"
    if target["type"] != "customer":
        return "withdrawal"
    # A forecast also makes moves to customers.
    is_of_a_kit = (move["origin"] or "").startswith("sale.line.component,")
    return "delivery" if is_of_a_kit or move["shipment"] else None
