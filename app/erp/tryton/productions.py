"""Production orders: list them, and create, change and cancel drafts."""

import re
from collections.abc import Collection, Sequence
from datetime import date

from app.erp.connector import ErpError, ErpOrder, NoLongerDraft, OpenProduction, PlannedOrder
from app.erp.tryton.bills import BILL_FIELDS, first_bill
from app.erp.tryton.company import producing_warehouse
from app.erp.tryton.products import QUANTITY_DIGITS, find_products, in_product_unit
from app.erp.tryton.rpc import Record, Refused, Session, decode_date, encode_date

RELEASED_STATES = ("waiting", "assigned", "running")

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
_OUTPUT_FIELDS = [
    *(
        f"outputs.{field}"
        for field in ("product", "state", "internal_quantity", "to_location.type")
    ),
    "effective_start_date",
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

    def open(self, codes: Collection[str]) -> list[OpenProduction]:
        domain = [
            ("product.code", "in", sorted(codes)),
            ("state", "in", RELEASED_STATES),
            ("type", "=", "assembly"),
        ]
        return list(map(_as_open, self._search(domain, [*_LISTED_FIELDS, *_OUTPUT_FIELDS])))

    def draft_states(self, codes: Collection[str], part_of_reference: str) -> dict[int, bool]:
        domain = [
            ("product.code", "in", sorted(codes)),
            ("reference", "like", f"%{part_of_reference}%"),
        ]
        return {r["id"]: r["state"] == "draft" for r in self._search(domain, ["state"])}

    def starting_with(self, prefix: str) -> list[ErpOrder]:
        # The pattern may match too much, so the prefix is checked again.
        domain = [("reference", "like", re.sub(r"[%\\]", "_", prefix) + "%")]
        fields = [*_LISTED_FIELDS, "bom.active", *(f"product.{field}" for field in BILL_FIELDS)]
        return [
            _as_order(record)
            for record in self._search(domain, fields)
            if record["reference"].startswith(prefix)
        ]

    def obstacles(self, codes: Collection[str]) -> dict[str, str]:
        self._session.require(_MODEL)
        products = find_products(self._session, codes, "producible", "type")
        return {code: why for code, product in products.items() if (why := _obstacle(product))}

    def create(self, order: PlannedOrder) -> None:
        product = self._producible(order.code)
        warehouse = producing_warehouse(self._session)
        setup = {
            "company": self._company["id"],
            "warehouse": warehouse["id"],
            "location": warehouse["production_location"],
            "type": "assembly",
            "product": product["id"],
            "bom": first_bill(product),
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

    def _search(self, domain: Sequence[object], fields: Sequence[str]) -> list[Record]:
        live = [("company", "=", self._company["id"]), ("state", "!=", "cancelled")]
        return list(self._session.search(_MODEL, [*live, *domain], fields))

    def _producible(self, code: str) -> Record:
        fields = ["producible", "type", "default_uom", *BILL_FIELDS]
        found = find_products(self._session, [code], *fields)
        if code not in found:
            raise ErpError(f"Tryton has no product with the code {code!r}.")
        if obstacle := _obstacle(found[code]):
            raise ErpError(obstacle)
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
            encode_date(order.last_day) if order.last_day else filled["planned_date"]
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


def _obstacle(product: Record) -> str | None:
    if product["type"] == "kit":
        return f"{product['code']!r} is a kit in Tryton. Plan its parts instead."
    if not product["producible"]:
        return f"The product {product['code']!r} is not marked as producible in Tryton."
    return None


def _day(value: Record | None) -> date | None:
    return decode_date(value) if value else None


def _as_open(record: Record) -> OpenProduction:
    product = record["product."]
    own = [move for move in record["outputs."] if move["product"] == product["id"]]
    pending = [move for move in own if move["state"] not in ("done", "cancelled")]
    good = [move for move in pending if move["to_location."]["type"] != "lost_found"]
    # Somebody may have left the outputs to be entered at the end.
    to_make, to_receive = (
        round(sum(move["internal_quantity"] for move in moves), QUANTITY_DIGITS)
        if own
        else _quantity(record)
        for moves in (pending, good)
    )
    is_running = record["state"] == "running"
    start = (is_running and record["effective_start_date"]) or record["planned_start_date"]
    return OpenProduction(
        record["id"],
        record["reference"] or "",
        product["code"],
        to_make,
        to_receive,
        _day(start),
        _day(record["planned_date"]),
        is_running,
    )


def _quantity(record: Record) -> float:
    # Tryton lets a person clear the product, the unit, the quantity and the date.
    has_quantity = record["product."] and record["unit."] and record["quantity"]
    return in_product_unit(record, record["product."]) if has_quantity else 0.0


def _as_order(record: Record) -> ErpOrder:
    product, bill, is_draft = record["product."], record["bom."], record["state"] == "draft"
    lacks_bill = not bill["active"] if bill else bool(product and first_bill(product))
    return ErpOrder(
        erp_id=record["id"],
        reference=record["reference"],
        code=(product and product["code"]) or "",
        quantity=_quantity(record),
        day=_day(record["planned_start_date"]),
        is_draft=is_draft,
        last_day=_day(record["planned_date"]),
        is_misfiled=is_draft and lacks_bill,
    )
