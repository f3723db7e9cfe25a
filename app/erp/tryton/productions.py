"""Production orders: list them, and create, change and cancel drafts."""

import re

from app.erp.connector import ErpError, ErpOrder, NoLongerDraft, PlannedOrder
from app.erp.tryton.company import producing_warehouse
from app.erp.tryton.products import QUANTITY_DIGITS, find_products, in_product_unit
from app.erp.tryton.rpc import Record, Refused, Session, decode_date, encode_date

_MODEL = "production"
_LISTED_FIELDS = [
    "reference",
    "state",
    "planned_start_date",
    "planned_date",
    "quantity",
    "unit.factor",
    "product.code",
    "product.default_uom.factor",
]
_SETUP_FIELDS = ["company", "warehouse", "location", "type", "product", "bom"]
_DRAFT_FIELDS = [
    *_SETUP_FIELDS,
    "state",
    "quantity",
    "unit",
    "product.default_uom",
    "inputs",
    "outputs.product",
    "_timestamp",
]
_MOVE_FIELDS = [
    "company",
    "product",
    "unit",
    "quantity",
    "from_location",
    "to_location",
    "unit_price",
    "currency",
]


class Productions:
    def __init__(self, session: Session, company: Record) -> None:
        self._session = session
        self._company = company

    def starting_with(self, prefix: str) -> list[ErpOrder]:
        # The pattern may match too much, so the prefix is checked again.
        domain = [
            ("company", "=", self._company["id"]),
            ("state", "!=", "cancelled"),
            ("reference", "like", re.sub(r"[%\\]", "_", prefix) + "%"),
        ]
        return [
            _as_order(record)
            for record in self._session.search(_MODEL, domain, _LISTED_FIELDS)
            if record["reference"].startswith(prefix)
        ]

    def create(self, order: PlannedOrder) -> None:
        product = self._producible(order.code)
        warehouse = producing_warehouse(self._session)
        setup = {
            "company": self._company["id"],
            "warehouse": warehouse["id"],
            "location": warehouse["production_location"],
            "type": "assembly",
            "product": product["id"],
            "bom": product["boms."][0]["bom"] if product["boms."] else None,
        }
        values, inputs, outputs = self._form_values(setup, product["default_uom"], order)
        moves = {"inputs": [("create", inputs)], "outputs": [("create", outputs)]}
        self._session.call(
            _MODEL, "create", [{"reference": order.reference, **setup, **values, **moves}]
        )

    def update(self, existing: ErpOrder, order: PlannedOrder) -> None:
        draft = self._read_draft(existing)
        if draft["product"] != self._producible(order.code)["id"]:
            raise ErpError(
                f"{existing.reference} is for another product in Tryton. Cancel it there."
            )
        setup = {field: draft[field] for field in _SETUP_FIELDS}
        values, inputs, outputs = self._form_values(setup, draft["product."]["default_uom"], order)
        if (values["quantity"], values["unit"]) != (draft["quantity"], draft["unit"]):
            # With no bill of materials, all moves but the product's own were added by a person.
            stale_inputs = draft["inputs"] if draft["bom"] else []
            stale_outputs = [
                move["id"]
                for move in draft["outputs."]
                if draft["bom"] or move["product"] == draft["product"]
            ]
            values["inputs"] = [("delete", stale_inputs), ("create", inputs)]
            values["outputs"] = [("delete", stale_outputs), ("create", outputs)]
        self._change(existing, draft, "write", values)

    def cancel(self, existing: ErpOrder) -> None:
        self._change(existing, self._read_draft(existing), "cancel")

    def _producible(self, code: str) -> Record:
        found = find_products(self._session, [code], "producible", "default_uom", "boms.bom")
        if code not in found:
            raise ErpError(f"Tryton has no product with the code {code!r}.")
        if not found[code]["producible"]:
            raise ErpError(f"The product {code!r} is not marked as producible in Tryton.")
        return found[code]

    def _read_draft(self, existing: ErpOrder) -> Record:
        domain = [("id", "=", existing.erp_id), ("state", "=", "draft")]
        draft = next(self._session.search(_MODEL, domain, _DRAFT_FIELDS), None)
        if draft is None:
            raise NoLongerDraft(f"{existing.reference} is no longer a draft in Tryton.")
        return draft

    def _change(self, existing: ErpOrder, draft: Record, method: str, *arguments: object) -> None:
        """Tryton refuses, within the transaction, if the order has changed since it was read."""
        unchanged = {"_timestamp": {f"{_MODEL},{draft['id']}": draft["_timestamp"]}}
        try:
            self._session.call(_MODEL, method, [draft["id"]], *arguments, context=unchanged)
        except Refused:
            self._read_draft(existing)
            raise

    def _form_values(
        self, setup: Record, unit: int, order: PlannedOrder
    ) -> tuple[Record, list[Record], list[Record]]:
        """The order's values, inputs and outputs, as Tryton's own form would fill them in."""
        values = {
            "unit": unit,
            "quantity": round(order.quantity, QUANTITY_DIGITS),
            "planned_start_date": encode_date(order.day),
        }
        form = {**setup, **values, "planned_date": None, "inputs": [], "outputs": []}
        filled = self._session.call(_MODEL, "on_change", form, ["planned_start_date", "quantity"])
        values["planned_date"] = (
            encode_date(order.times[1].date()) if order.times else filled["planned_date"]
        )
        if setup["bom"] is None:
            return values, [], [self._sole_output(setup, values)]
        return values, _added_moves(filled, "inputs"), _added_moves(filled, "outputs")

    def _sole_output(self, setup: Record, values: Record) -> Record:
        """Without a move, finishing the order would add nothing to the stock."""
        fields = ["production_output_location", "storage_location"]
        [warehouse] = self._session.call("stock.location", "read", [setup["warehouse"]], fields)
        return {
            "company": setup["company"],
            "product": setup["product"],
            "unit": values["unit"],
            "quantity": values["quantity"],
            "from_location": setup["location"],
            "to_location": warehouse["production_output_location"] or warehouse["storage_location"],
            # Tryton requires a price, and replaces it with the cost when the order is done.
            "unit_price": {"__class__": "Decimal", "decimal": "0"},
            "currency": self._company["currency"],
        }


def _added_moves(filled: Record, side: str) -> list[Record]:
    added = (filled.get(side) or {}).get("add", [])
    return [{field: move.get(field) for field in _MOVE_FIELDS} for _, move in added]


def _as_order(record: Record) -> ErpOrder:
    # Tryton lets a person clear the product, the unit, the quantity and the date.
    product, start, end = record["product."], record["planned_start_date"], record["planned_date"]
    has_quantity = product and record["unit."] and record["quantity"]
    return ErpOrder(
        erp_id=record["id"],
        reference=record["reference"],
        code=(product and product["code"]) or "",
        quantity=in_product_unit(record, product) if has_quantity else 0.0,
        day=decode_date(start) if start else None,
        is_draft=record["state"] == "draft",
        last_day=decode_date(end) if end else None,
    )
