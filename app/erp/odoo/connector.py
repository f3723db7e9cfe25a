"""Stock, sales and manufacturing orders of one company in Odoo.

Odoo gives a link to another record as ``[id, name]``, and an empty field as ``false``.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from app.erp.connector import (
    ErpError,
    ErpOrder,
    NoLongerDraft,
    OpenOrder,
    PlannedOrder,
    Sale,
    Times,
)
from app.erp.odoo.client import OdooClient, Row
from app.erp.odoo.clock import Clock, decode_moment, encode_moment

_PRODUCTION = "mrp.production"
_SALES_LINE = "sale.order.line"
_UNIT_FIELD_NAMES = ("product_uom_id", "uom_id", "product_uom")
_DIGITS = 6


@dataclass(frozen=True)
class _Product:
    id: int
    code: str
    unit_id: int

    @classmethod
    def of(cls, row: Row) -> "_Product":
        return cls(row["id"], row["default_code"] or "", row["uom_id"][0])


@dataclass(frozen=True)
class _SalesLine:
    code: str
    due: date
    ordered: float
    undelivered: float


def _times(row: Row) -> Times | None:
    start, end = row["date_start"], row["date_finished"]
    return (decode_moment(start), decode_moment(end or start)) if start else None


class OdooConnector:
    def __init__(self, client: OdooClient, company_name: str | None) -> None:
        self._client = client
        user = client.call("res.users", "context_get")
        if not isinstance(user, dict) or "uid" not in user:
            raise ErpError("The server did not say whose key this is. Is it Odoo?")
        self._clock = Clock(user.get("tz"))
        self._company_id = self._find_company(user["uid"], company_name)
        self._own = ["company_id", "=", self._company_id]
        # Odoo's record rules then hide the products of the user's other companies.
        client.context = {"allowed_company_ids": [self._company_id]}
        self._known: dict[str, _Product] = {}

    def products(self, codes: Collection[str]) -> set[str]:
        return {product.code for product in self._look_up(codes).values()}

    def steps(self, codes: Collection[str]) -> dict[str, float]:
        products = self._look_up(codes).values()
        units = self._client.by_id("uom.uom", (p.unit_id for p in products), ["rounding"])
        return {product.code: units[product.unit_id]["rounding"] for product in products}

    def stock(self, codes: Collection[str]) -> dict[str, float]:
        products = self._look_up(codes)
        domain = [
            self._own,
            ["product_id", "in", list(products)],
            ["location_id.usage", "=", "internal"],
            ["owner_id", "=", False],  # Consigned goods are somebody else's.
        ]
        totals: dict[str, float] = defaultdict(float)
        for quant in self._client.search("stock.quant", domain, ["product_id", "quantity"]):
            totals[products[quant["product_id"][0]].code] += quant["quantity"]
        return {code: round(total, _DIGITS) for code, total in totals.items()}

    def open_orders(self, codes: Collection[str]) -> list[OpenOrder]:
        # A domain cannot compare two fields, so delivered lines are dropped here.
        lines = self._sales_lines(codes, [])
        return [OpenOrder(x.code, x.due, x.undelivered) for x in lines if x.undelivered > 0]

    def sales_history(self, codes: Collection[str], since: date) -> list[Sale]:
        moment = self._clock.start_of(since)
        either_date = [
            "|",
            ["order_id.commitment_date", ">=", moment],
            ["order_id.date_order", ">=", moment],
        ]
        lines = self._sales_lines(codes, either_date)
        return [Sale(line.code, line.due, line.ordered) for line in lines if line.due >= since]

    def production_orders(self, reference_prefix: str) -> list[ErpOrder]:
        unit = self._client.field_name(_PRODUCTION, *_UNIT_FIELD_NAMES)
        pattern = reference_prefix.replace("\\", "\\\\") + "%"
        domain = [self._own, ["origin", "=like", pattern], ["state", "!=", "cancel"]]
        fields = [
            "origin",
            "product_id",
            "product_qty",
            unit,
            "date_start",
            "date_finished",
            "state",
        ]
        found = self._client.search(_PRODUCTION, domain, fields)
        # In the pattern, a prefix's _ and % are wildcards.
        rows = [row for row in found if row["origin"].startswith(reference_prefix)]
        linked = self._client.by_id(
            "product.product", (row["product_id"][0] for row in rows), ["default_code", "uom_id"]
        )
        products = {number: _Product.of(row) for number, row in linked.items()}
        return [
            ErpOrder(
                erp_id=row["id"],
                reference=row["origin"],
                code=product.code,
                quantity=round(row["product_qty"] * scale, _DIGITS),
                day=self._clock.day_of(row["date_start"]) if row["date_start"] else None,
                is_draft=row["state"] == "draft",
                times=_times(row),
            )
            for row, product, scale in self._with_scales(rows, unit, products)
        ]

    def create_draft(self, order: PlannedOrder) -> None:
        values = self._amount_and_dates(order) | {
            "product_id": self._product(order.code).id,
            "origin": order.reference,
            "company_id": self._company_id,
        }
        self._client.call(_PRODUCTION, "create", vals_list=[values])

    def update_draft(self, existing: ErpOrder, order: PlannedOrder) -> None:
        values = self._amount_and_dates(order)
        self._require_draft(existing)
        self._client.call(_PRODUCTION, "write", ids=[existing.erp_id], vals=values)

    def cancel_draft(self, existing: ErpOrder) -> None:
        self._require_draft(existing)
        self._client.call(_PRODUCTION, "action_cancel", ids=[existing.erp_id])

    def close(self) -> None:
        self._client.close()

    def _find_company(self, user_id: int, name: str | None) -> int:
        if name is None:
            user = self._client.by_id("res.users", [user_id], ["company_id"])[user_id]
            return int(user["company_id"][0])
        for company in self._client.search("res.company", [["name", "=", name]], ["name"]):
            return int(company["id"])
        raise ErpError(f"The key's user has no company '{name}' in Odoo.")

    def _look_up(self, codes: Collection[str]) -> dict[int, _Product]:
        if new := sorted(set(codes) - self._known.keys()):
            domain = [["default_code", "in", new]]
            found: dict[str, _Product] = {}
            for row in self._client.search("product.product", domain, ["default_code", "uom_id"]):
                product = _Product.of(row)
                if product.code in found:
                    raise ErpError(f"Several products in Odoo have the code '{product.code}'.")
                found[product.code] = product
            self._known |= found
        return {self._known[code].id: self._known[code] for code in codes if code in self._known}

    def _product(self, code: str) -> _Product:
        for product in self._look_up([code]).values():
            return product
        raise ErpError(f"No product in Odoo has the code '{code}'.")

    def _sales_lines(self, codes: Collection[str], dates: Sequence[object]) -> Iterator[_SalesLine]:
        products = self._look_up(codes)
        unit = self._client.field_name(_SALES_LINE, *_UNIT_FIELD_NAMES)
        domain = [self._own, ["product_id", "in", list(products)], ["state", "=", "sale"], *dates]
        fields = ["order_id", "product_id", "product_uom_qty", "qty_delivered", unit]
        # Only a down payment has a product and no unit.
        rows = [row for row in self._client.search(_SALES_LINE, domain, fields) if row[unit]]
        orders = self._client.by_id(
            "sale.order", (row["order_id"][0] for row in rows), ["commitment_date", "date_order"]
        )
        for row, product, scale in self._with_scales(rows, unit, products):
            order = orders[row["order_id"][0]]
            yield _SalesLine(
                product.code,
                self._clock.day_of(order["commitment_date"] or order["date_order"]),
                round(row["product_uom_qty"] * scale, _DIGITS),
                round((row["product_uom_qty"] - row["qty_delivered"]) * scale, _DIGITS),
            )

    def _with_scales(
        self, rows: Iterable[Row], unit_field: str, products: dict[int, _Product]
    ) -> Iterator[tuple[Row, _Product, float]]:
        """Each row with its product, and how many of the product's unit make one of the row's."""
        pairs = [(row, products[row["product_id"][0]]) for row in rows]
        used = {unit for row, product in pairs for unit in (row[unit_field][0], product.unit_id)}
        # In Odoo 19 a dozen has the factor 12; up to 18 it had the inverse.
        units = self._client.by_id("uom.uom", used, ["factor"])
        for row, product in pairs:
            scale = units[row[unit_field][0]]["factor"] / units[product.unit_id]["factor"]
            yield row, product, scale

    def _amount_and_dates(self, order: PlannedOrder) -> dict[str, object]:
        # Without a unit, Odoo would take that of the bill of materials.
        unit = self._client.field_name(_PRODUCTION, *_UNIT_FIELD_NAMES)
        amount = {"product_qty": order.quantity, unit: self._product(order.code).unit_id}
        if order.times is None:
            return {**amount, "date_start": self._clock.start_of(order.day)}
        start, end = map(encode_moment, order.times)
        return {**amount, "date_start": start, "date_finished": end}

    def _require_draft(self, existing: ErpOrder) -> None:
        """JSON-2 has no conditional write, so this must be the last call before one."""
        domain = [["id", "=", existing.erp_id], ["state", "=", "draft"]]
        if not list(self._client.search(_PRODUCTION, domain, ["state"])):
            raise NoLongerDraft(f"{existing.reference} is no longer a draft.")
