"""Stock moves, which hold lead times, kits and lines that were closed short as Odoo sees them."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from app.erp.odoo.catalog import DIGITS, Catalog, link
from app.erp.odoo.client import OdooClient, Row
from app.erp.odoo.clock import Clock

Kind = Literal["delivery", "withdrawal", "arrival"]

_PENDING = ["waiting", "confirmed", "partially_available", "assigned"]
_PLACES = ("location_id", "location_dest_id", "location_final_id")
_FIELDS = [
    *_PLACES,
    *("product_id", "product_qty", "state", "date", "date_deadline", "move_dest_ids"),
    *("sale_line_id", "production_id", "raw_material_production_id"),
]


@dataclass(frozen=True)
class Move:
    kind: Kind
    code: str
    day: date
    quantity: float
    is_done: bool
    production_id: int | None


class Moves:
    def __init__(self, client: OdooClient, catalog: Catalog, clock: Clock, company_id: int) -> None:
        self._client, self._catalog, self._clock = client, catalog, clock
        self._own = ["company_id", "=", company_id]

    def pending(self, codes: Collection[str]) -> list[Move]:
        """Those of drafts are drafts themselves, and so are left out."""
        return list(self._search(codes, [["state", "in", _PENDING]]))

    def of_sold_kits(self, codes: Collection[str], since: date) -> list[Move]:
        domain = [
            ["state", "in", [*_PENDING, "done"]],
            ["sale_line_id", "!=", False],
            ["bom_line_id", "!=", False],
            ["date_deadline", ">=", self._clock.start_of(since)],
        ]
        return [move for move in self._search(codes, domain) if move.kind == "delivery"]

    def _search(self, codes: Collection[str], terms: Sequence[object]) -> Iterator[Move]:
        products = self._catalog.look_up(codes)
        domain = [self._own, ["product_id", "in", list(products)], *terms]
        rows = list(self._client.search("stock.move", domain, _FIELDS))
        ids = (row[place][0] for row in rows for place in _PLACES if row[place])
        places = self._client.by_id("stock.location", ids, ["usage"])
        for row in rows:
            source, target, final = (row[p] and places[row[p][0]]["usage"] for p in _PLACES)
            # Of a delivery in steps, only the present one may exist yet.
            if (
                target == "internal" == source
                and row["state"] != "done"
                and not row["move_dest_ids"]
            ):
                target = final or target
            if (kind := _kind(row, source, target)) and row["product_qty"] > 0:
                # A delivery's deadline is the promise to the customer.
                moment = (kind == "delivery" and row["date_deadline"]) or row["date"]
                yield Move(
                    kind,
                    products[row["product_id"][0]].code,
                    self._clock.day_of(moment),
                    round(row["product_qty"], DIGITS),
                    row["state"] == "done",
                    link(row, "production_id") or link(row, "raw_material_production_id"),
                )


def _kind(row: Row, source: str, target: str) -> Kind | None:
    if source == "internal" != target:
        return "delivery" if target == "customer" or row["sale_line_id"] else "withdrawal"
    # What a customer sends back may not be fit to sell.
    return "arrival" if target == "internal" and source not in ("internal", "customer") else None
