"""The few models of Odoo 19 that the connector uses, as strict as Odoo's source or stricter."""

import operator
import re
from datetime import datetime
from itertools import count

USER_ID = 7
COMPANY, OTHER_COMPANY = 1, 2
UNIT, DOZEN, GRAM, KILOGRAM = 1, 2, 3, 4
SHELF, CUSTOMERS, TRANSIT = 1, 2, 3

# A field's value here is the model that it links to.
_FIELDS = {
    "res.company": {"name": None},
    "res.users": {"company_id": "res.company"},
    "uom.uom": {"factor": None, "rounding": None, "active": None},
    "product.product": {"default_code": None, "uom_id": "uom.uom", "active": None},
    "stock.location": {"usage": None},
    "stock.quant": {
        "product_id": "product.product",
        "location_id": "stock.location",
        "company_id": "res.company",
        "owner_id": "res.partner",
        "quantity": None,
    },
    "sale.order": {"commitment_date": None, "date_order": None},
    "sale.order.line": {
        "order_id": "sale.order",
        "product_id": "product.product",
        "company_id": "res.company",
        "product_uom_id": "uom.uom",
        **dict.fromkeys(("state", "product_uom_qty", "qty_delivered")),
    },
    "mrp.production": {
        "product_id": "product.product",
        "company_id": "res.company",
        "product_uom_id": "uom.uom",
        **dict.fromkeys(("state", "origin", "product_qty", "date_start", "date_finished")),
    },
}
_OPERATORS = {
    "=": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    ">=": lambda value, least: value is not False and value >= least,
    "in": lambda value, options: value in options,
    "=like": lambda value, pattern: bool(
        value and re.fullmatch(re.escape(pattern).replace("%", ".*").replace("_", "."), value)
    ),
}


class Refusal(Exception):
    def __init__(self, status: int, name: str, message: str) -> None:
        super().__init__(message)
        self.status, self.name = status, name


class Database:
    def __init__(self) -> None:
        self.fields = {model: {"id": None, **fields} for model, fields in _FIELDS.items()}
        self.rows = {model: {} for model in _FIELDS}
        self.time_zone = False
        self.unit_field = "product_uom_id"
        self._ids = count(100)
        self.add("res.company", id=COMPANY, name="Brakes")
        self.add("res.company", id=OTHER_COMPANY, name="Clutches")
        self.add("res.users", id=USER_ID)
        for unit, factor in {UNIT: 1.0, DOZEN: 12.0, GRAM: 1.0, KILOGRAM: 1000.0}.items():
            self.add("uom.uom", id=unit, factor=factor, rounding=0.01, active=unit != DOZEN)
        for place, usage in {SHELF: "internal", CUSTOMERS: "customer", TRANSIT: "transit"}.items():
            self.add("stock.location", id=place, usage=usage)

    def add(self, model: str, **values) -> int:
        fields = self.fields[model]
        assert values.keys() <= fields.keys()
        usual = {"id": next(self._ids), "company_id": COMPANY, "active": True}
        row = {name: usual.get(name, False) for name in fields} | values
        self.rows[model][row["id"]] = row
        return row["id"]

    def rename_unit_field(self, name: str) -> None:
        for model in ("sale.order.line", "mrp.production"):
            self.fields[model][name] = self.fields[model].pop(self.unit_field)
        self.unit_field = name

    def product(self, code: str, unit: int = UNIT, **values) -> int:
        return self.add("product.product", default_code=code, uom_id=unit, **values)

    def quant(self, product: int, quantity: float, location: int = SHELF, **values) -> None:
        self.add(
            "stock.quant", product_id=product, quantity=quantity, location_id=location, **values
        )

    def sale(self, product, quantity, ordered, *, due=False, delivered=0, unit=UNIT, **values):
        order = self.add("sale.order", date_order=ordered, commitment_date=due)
        self.add(
            "sale.order.line",
            order_id=order,
            product_id=product,
            product_uom_qty=quantity,
            qty_delivered=delivered,
            **{"state": "sale", self.unit_field: unit} | values,
        )

    def production(self, product, quantity, origin, start, unit=UNIT, **values) -> dict:
        number = self.add(
            "mrp.production",
            product_id=product,
            product_qty=quantity,
            origin=origin,
            date_start=start,
            **{"state": "draft", self.unit_field: unit} | values,
        )
        return self.rows["mrp.production"][number]

    @property
    def productions(self) -> list[dict]:
        return list(self.rows["mrp.production"].values())


class Records:
    """The public methods have Odoo's names and parameters."""

    MODEL_METHODS = ("context_get", "fields_get", "search_read", "create")
    RECORD_METHODS = ("write", "action_cancel")

    def __init__(self, database: Database, model: str, ids: list[int], context: dict) -> None:
        self._database, self._model, self._context = database, model, context
        self._ids = ids

    def context_get(self):
        assert self._model == "res.users"
        return {"lang": "en_US", "tz": self._database.time_zone, "uid": USER_ID}

    def fields_get(self, allfields=None, attributes=None):
        links = self._database.fields[self._model]
        names = [name for name in links if not allfields or name in allfields]
        return {name: {"type": "many2one" if links[name] else "char"} for name in names}

    def search_read(self, domain=None, fields=None, offset=0, limit=None, order=None):
        rows = [row for row in self._table.values() if self._matches(row, domain or [])]
        if self._context.get("active_test", True):
            rows = [row for row in rows if row.get("active", True)]
        # Unless asked, no model promises the order of its ids.
        rows.sort(key=lambda row: row["id"], reverse=order != "id")
        links = {name: self._link(self._model, name) for name in ["id", *fields]}
        return [
            {
                name: [row[name], "A name"] if link and row[name] else row[name]
                for name, link in links.items()
            }
            for row in rows[offset:][:limit]
        ]

    def create(self, vals_list):
        for values in vals_list:
            self._check(values)
        # As if the bill of materials were in dozens.
        usual = {"state": "draft", self._database.unit_field: DOZEN}
        return [self._database.add(self._model, **usual | values) for values in vals_list]

    def write(self, vals):
        self._check(vals)
        for number in self._ids:
            self._table[number].update(vals)
        return True

    def action_cancel(self):
        return self.write({"state": "cancel"})

    @property
    def _table(self) -> dict[int, dict]:
        return self._database.rows[self._model]

    def _link(self, model: str, name: str) -> str | None:
        if name not in self._database.fields[model]:
            raise ValueError(f"Invalid field {name!r} on model {model!r}")
        return self._database.fields[model][name]

    def _check(self, values: dict) -> None:
        assert self._model == "mrp.production"
        for name, value in values.items():
            if link := self._link(self._model, name):
                assert value in self._database.rows[link]
        for name in values.keys() & {"date_start", "date_finished"}:
            datetime.strptime(values[name], "%Y-%m-%d %H:%M:%S")
        if values.get("product_qty", 1) <= 0:
            raise Refusal(422, "odoo.exceptions.ValidationError", "The quantity must be positive")

    def _matches(self, row: dict, domain: list) -> bool:
        stack = []
        for term in reversed(domain):
            if term == "|":
                stack.append(stack.pop() | stack.pop())
                continue
            path, comparison, wanted = term
            model, record = self._model, row
            *steps, last = path.split(".")
            for step in steps:
                model = self._link(model, step)
                record = self._database.rows[model][record[step]]
            self._link(model, last)
            stack.append(_OPERATORS[comparison](record[last], wanted))
        return all(stack)
