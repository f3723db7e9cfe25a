"""The few models of Odoo 19 that the connector uses, as strict as Odoo or stricter.

`odoo/real_server.py` has the tests that show how a real one behaves.
"""

import operator
import re
from datetime import datetime, timedelta
from itertools import count

USER_ID = 7
COMPANY, OTHER_COMPANY = 1, 2
UNIT, DOZEN, GRAM, KILOGRAM = 1, 2, 3, 4
SHELF, CUSTOMERS, TRANSIT, VENDORS, SHOP, DOCK = 1, 2, 3, 4, 5, 6
FIRST_WAREHOUSE, SECOND_WAREHOUSE = 1, 2  # their operation types for manufacturing
ALL_SALES = "sales_team.group_sale_salesman_all_leads"
_USAGES = ("internal", "customer", "transit", "supplier", "production", "internal")
_MOMENT = "%Y-%m-%d %H:%M:%S"

# A field's value here is the model that it links to.
_FIELDS = {
    "res.company": {"name": None},
    "res.users": {"company_id": "res.company"},
    "uom.uom": {"factor": None, "rounding": None, "active": None},
    "product.product": {
        "uom_id": "uom.uom",
        "product_tmpl_id": "product.template",
        **dict.fromkeys(("default_code", "name", "active", "product_template_attribute_value_ids")),
    },
    "product.template.attribute.value": {"attribute_id": "product.attribute"},
    "product.supplierinfo": {
        "product_tmpl_id": "product.template",
        "product_id": "product.product",
        "company_id": "res.company",
        **dict.fromkeys(("sequence", "delay", "date_start", "date_end")),
    },
    "stock.picking.type": {},
    "stock.move": {
        "product_id": "product.product",
        "company_id": "res.company",
        "sale_line_id": "sale.order.line",
        "bom_line_id": "mrp.bom.line",
        **dict.fromkeys(("location_id", "location_dest_id", "location_final_id"), "stock.location"),
        **dict.fromkeys(("production_id", "raw_material_production_id"), "mrp.production"),
        **dict.fromkeys(("state", "product_qty", "date", "date_deadline", "move_dest_ids")),
    },
    "mrp.bom": {
        "product_tmpl_id": "product.template",
        "product_id": "product.product",
        "company_id": "res.company",
        "product_uom_id": "uom.uom",
        "picking_type_id": "stock.picking.type",
        **dict.fromkeys(("active", "sequence", "type", "product_qty", "produce_delay")),
    },
    "mrp.bom.line": {
        "bom_id": "mrp.bom",
        "product_id": "product.product",
        "product_uom_id": "uom.uom",
        **dict.fromkeys(("product_qty", "bom_product_template_attribute_value_ids")),
    },
    "mrp.workcenter": {
        "company_id": "res.company",
        "resource_id": "resource.resource",
        "resource_calendar_id": "resource.calendar",
        **dict.fromkeys(("code", "name")),
    },
    "mrp.workorder": {"production_id": "mrp.production", "workcenter_id": "mrp.workcenter"},
    "resource.calendar": dict.fromkeys(("tz", "two_weeks_calendar", "flexible_hours")),
    "resource.calendar.attendance": {
        "calendar_id": "resource.calendar",
        **dict.fromkeys(("dayofweek", "hour_from", "hour_to", "day_period")),
    },
    "resource.calendar.leaves": {
        "company_id": "res.company",
        "calendar_id": "resource.calendar",
        "resource_id": "resource.resource",
        **dict.fromkeys(("time_type", "date_from", "date_to")),
    },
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
        **dict.fromkeys(("state", "product_uom_qty", "qty_delivered", "customer_lead")),
    },
    "mrp.production": {
        "product_id": "product.product",
        "company_id": "res.company",
        "product_uom_id": "uom.uom",
        "bom_id": "mrp.bom",
        "picking_type_id": "stock.picking.type",
        **dict.fromkeys(("state", "origin", "product_qty", "qty_producing")),
        **dict.fromkeys(("date_start", "date_finished")),
    },
}
_OPERATORS = {
    "=": operator.eq,
    "!=": operator.ne,
    ">": operator.gt,
    ">=": lambda value, least: value is not False and value >= least,
    "in": lambda value, options: value in options,
    "like": lambda value, part: bool(value) and part in value,
    "=like": lambda value, pattern: bool(
        value and re.fullmatch(re.escape(pattern).replace("%", ".*").replace("_", "."), value)
    ),
}


def _later(moment: str, **length: float) -> str:
    return (datetime.strptime(moment, _MOMENT) + timedelta(**length)).strftime(_MOMENT)


class Refusal(Exception):
    def __init__(self, status: int, name: str, message: str) -> None:
        super().__init__(message)
        self.status, self.name = status, name


class Database:
    def __init__(self) -> None:
        self.fields = {model: {"id": None, **fields} for model, fields in _FIELDS.items()}
        self.rows = {model: {} for model in _FIELDS}
        self.time_zone = False
        self.groups = {ALL_SALES}
        self.unit_field = "product_uom_id"
        self._ids = count(100)
        self.add("res.company", id=COMPANY, name="Brakes")
        self.add("res.company", id=OTHER_COMPANY, name="Clutches")
        self.add("res.users", id=USER_ID)
        for unit, factor in {UNIT: 1.0, DOZEN: 12.0, GRAM: 1.0, KILOGRAM: 1000.0}.items():
            self.add("uom.uom", id=unit, factor=factor, rounding=0.01, active=unit != DOZEN)
        for place, usage in enumerate(_USAGES, start=SHELF):
            self.add("stock.location", id=place, usage=usage)
        for operation_type in (FIRST_WAREHOUSE, SECOND_WAREHOUSE):
            self.add("stock.picking.type", id=operation_type)

    def add(self, model: str, **values) -> int:
        fields = self.fields[model]
        assert values.keys() <= fields.keys()
        usual = {"id": next(self._ids), "company_id": COMPANY, "active": True}
        usual |= {name: [] for name in fields if name.endswith("_ids")}
        usual |= dict.fromkeys(("sequence", "produce_delay", "customer_lead", "qty_producing"), 0)
        row = {name: usual.get(name, False) for name in fields} | values
        self.rows[model][row["id"]] = row
        return row["id"]

    def rename_unit_field(self, name: str) -> None:
        for model in ("sale.order.line", "mrp.production", "mrp.bom", "mrp.bom.line"):
            self.fields[model][name] = self.fields[model].pop(self.unit_field)
        self.unit_field = name

    def product(self, code: str, unit: int = UNIT, made: bool = True, **values) -> int:
        values = {"name": f"The {code}", "product_tmpl_id": next(self._ids)} | values
        product = self.add("product.product", default_code=code, uom_id=unit, **values)
        if made:
            self.bill(product, sequence=99)
        return product

    def bill(self, product: int, *lines: tuple, makes=1, unit=None, **values) -> int:
        """A line is a product, its quantity, and perhaps a unit and attribute values."""
        products = self.rows["product.product"]
        bill = self.add(
            "mrp.bom",
            product_tmpl_id=products[product]["product_tmpl_id"],
            product_qty=makes,
            **{"type": "normal", self.unit_field: unit or products[product]["uom_id"]} | values,
        )
        for part, quantity, *more in lines:
            self.add(
                "mrp.bom.line",
                bom_id=bill,
                product_id=part,
                product_qty=quantity,
                bom_product_template_attribute_value_ids=list(more[1:]),
                **{self.unit_field: more[0] if more else products[part]["uom_id"]},
            )
        return bill

    def move(self, product, quantity, day, source=SHELF, target=CUSTOMERS, **values) -> int:
        return self.add(
            "stock.move",
            product_id=product,
            product_qty=quantity,
            date=day,
            location_id=source,
            location_dest_id=target,
            **{"state": "confirmed"} | values,
        )

    def purchase(self, product: int, quantity: float, day: str, **values) -> None:
        self.move(product, quantity, day, VENDORS, SHELF, **values)

    def quant(self, product: int, quantity: float, location: int = SHELF, **values) -> None:
        self.add(
            "stock.quant", product_id=product, quantity=quantity, location_id=location, **values
        )

    def sale(self, product, quantity, ordered, *, due=False, delivered=0, unit=UNIT, **values):
        order = self.add("sale.order", date_order=ordered, commitment_date=due)
        line = self.add(
            "sale.order.line",
            order_id=order,
            product_id=product,
            product_uom_qty=quantity,
            qty_delivered=delivered,
            **{"state": "sale", self.unit_field: unit} | values,
        )
        row, units = self.rows["sale.order.line"][line], self.rows["uom.uom"]
        if row["state"] == "sale" and unit and quantity > delivered:
            own_unit = self.rows["product.product"][product]["uom_id"]
            left = (quantity - delivered) * units[unit]["factor"] / units[own_unit]["factor"]
            due = due or _later(ordered, days=row["customer_lead"])
            link = {"sale_line_id": line, "company_id": row["company_id"]}
            self.move(product, left, due, date_deadline=due, **link)

    def production(self, product, quantity, origin, start, unit=UNIT, **values) -> dict:
        template = self.rows["product.product"][product]["product_tmpl_id"]
        bills = [b["id"] for b in self.rows["mrp.bom"].values() if b["product_tmpl_id"] == template]
        usual = {"bom_id": bills[0] if bills else False, "picking_type_id": FIRST_WAREHOUSE}
        number = self.add(
            "mrp.production",
            product_id=product,
            product_qty=quantity,
            origin=origin,
            date_start=start,
            **usual | {"state": "draft", self.unit_field: unit} | values,
        )
        row = self.rows["mrp.production"][number]
        if row["state"] in ("confirmed", "progress", "to_close"):
            self.move(product, quantity, start, SHOP, SHELF, production_id=number)
        return row

    @property
    def productions(self) -> list[dict]:
        return list(self.rows["mrp.production"].values())


class Records:
    """The public methods have Odoo's names and parameters."""

    MODEL_METHODS = ("context_get", "fields_get", "search_read", "create")
    RECORD_METHODS = ("write", "action_cancel", "has_group")

    def __init__(self, database: Database, model: str, ids: list[int], context: dict) -> None:
        self._database, self._model, self._context = database, model, context
        self._ids = ids

    def context_get(self):
        assert self._model == "res.users"
        return {"lang": "en_US", "tz": self._database.time_zone, "uid": USER_ID}

    def has_group(self, group_ext_id):
        return group_ext_id in self._database.groups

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
        if order and order.endswith(" desc"):
            rows.sort(key=lambda row: row[order.removesuffix(" desc")], reverse=True)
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
        # Whatever the bill says.
        usual["picking_type_id"] = FIRST_WAREHOUSE
        ids = [self._database.add(self._model, **usual | values) for values in vals_list]
        for number, values in zip(ids, vals_list, strict=True):
            self._recompute(self._table[number], values)
        return ids

    def write(self, vals):
        self._check(vals)
        for number in self._ids:
            self._table[number].update(vals)
            self._recompute(self._table[number], vals)
        return True

    def action_cancel(self):
        return self.write({"state": "cancel"})

    @property
    def _table(self) -> dict[int, dict]:
        return self._database.rows[self._model]

    def _recompute(self, row: dict, written: dict) -> None:
        if "date_start" in written:
            row["date_finished"] = _later(row["date_start"], hours=1)
        row["product_qty"] = round(row["product_qty"] + 1e-9, 2)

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
            datetime.strptime(values[name], _MOMENT)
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
