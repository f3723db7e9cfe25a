"""A clerk in a real Odoo 19, with an administrator's key. See `live/clerk.py`."""

from contextlib import contextmanager
from datetime import date

from app.erp.connector import Connection
from app.erp.odoo.client import OdooClient
from tests.app.erp.live.clerk import Order
from tests.support.waiting import PATIENCE_SECONDS

_STATES = {"progress": "running", "to_close": "running", "cancel": "canceled"}
_PENDING = ["state", "not in", ["done", "cancel"]]


class OdooClerk:
    drafts_without_a_bill = False

    def __init__(self, url: str, database: str | None, key: str) -> None:
        self.flags = [
            "--system",
            "odoo",
            "--url",
            url,
            *(["--database", database] * bool(database)),
        ]
        self._client = OdooClient(Connection(url, database, None, key, None, PATIENCE_SECONDS))
        self.call, self.close = self._client.call, self._client.close
        user = self.call("res.users", "context_get")
        self._user = user["uid"]
        self.write("res.users", self._user, tz="UTC")
        self._partner = self.create("res.partner", name="Wholesaler")
        self.products: dict[str, int] = {}
        self.bills: dict[str, int] = {}

    def add_product(self, code, *, by_weight=False, customer_days=0):
        self.products[code] = self.create(
            "product.product",
            name=code,
            default_code=code,
            is_storable=True,
            uom_id=self.named("uom.product_uom_kgm" if by_weight else "uom.product_uom_unit"),
            sale_delay=customer_days,
        )

    def add_supplier(self, code, days):
        values = {"product_tmpl_id": self._template(code), "partner_id": self._partner}
        self.create("product.supplierinfo", delay=days, **values)

    def add_bill(self, code, parts, makes=1, days=0, **values):
        lines = [{"product_id": self.products[part], "product_qty": n} for part, n in parts.items()]
        for line in lines:
            line["product_uom_id"] = self.read("product.product", line["product_id"], "uom_id")[0]
        self.bills[code] = self.create(
            "mrp.bom",
            product_tmpl_id=self._template(code),
            product_qty=makes,
            product_uom_id=self.read("product.product", self.products[code], "uom_id")[0],
            produce_delay=days,
            bom_line_ids=[[0, 0, line] for line in lines],
            **values,
        )

    def add_kit(self, code, parts):
        self.add_product(code)
        self.add_bill(code, parts, type="phantom")

    @contextmanager
    def made_elsewhere(self, code):
        warehouse = self.create("stock.warehouse", name=code, code=code[-5:])
        operation_type = self.read("stock.warehouse", warehouse, "manu_type_id")[0]
        self.write("mrp.bom", self.bills[code], picking_type_id=operation_type)
        yield warehouse

    @contextmanager
    def seeing_own_sales_only(self):
        groups = self.read("res.users", self._user, "group_ids")
        own, *wider = (
            self.named(f"sales_team.group_sale_{name}")
            for name in ("salesman", "salesman_all_leads", "manager")
        )
        self.write("res.users", self._user, group_ids=[[4, own], *([3, group] for group in wider)])
        try:
            yield
        finally:
            self.write("res.users", self._user, group_ids=[[6, 0, groups]])

    def add_stock(self, code, quantity, place=None):
        quant = self.create(
            "stock.quant",
            product_id=self.products[code],
            location_id=place or self.named("stock.stock_location_stock"),
            inventory_quantity=quantity,
        )
        self.press("stock.quant", quant, "action_apply_inventory")

    def sell(self, code, quantity, due, **values):
        sale = self.create(
            "sale.order",
            partner_id=self._partner,
            commitment_date=f"{due} 12:00:00" if due else False,
            order_line=[[0, 0, {"product_id": self.products[code], "product_uom_qty": quantity}]],
            **values,
        )
        self.press("sale.order", sale, "action_confirm")
        return sale

    def ship(self, sale, quantity=None):
        self.transfer([["sale_id", "=", sale]], quantity)

    def close_sale(self, sale):
        if self.read("sale.order", sale, "delivery_status") == "pending":
            self.press("sale.order", sale, "action_cancel")
        for picking in self.find("stock.picking", [["sale_id", "=", sale], _PENDING]):
            self.press("stock.picking", picking["id"], "action_cancel")

    def buy(self, code, quantity, day):
        line = {"product_id": self.products[code], "product_qty": quantity}
        line["date_planned"] = f"{day} 12:00:00"
        purchase = self.create(
            "purchase.order", partner_id=self._partner, order_line=[[0, 0, line]]
        )
        self.press("purchase.order", purchase, "button_confirm")
        return purchase

    def receive(self, purchase):
        self.transfer([["purchase_id", "=", purchase]])

    def orders(self, prefix):
        fields = ["origin", "product_id", "product_qty", "state", "date_start", "date_finished"]
        fields += ["warehouse_id", "write_date"]
        rows = self.find("mrp.production", [["origin", "=like", f"{prefix}%"]], *fields)
        codes = {number: code for code, number in self.products.items()}
        parts: dict[int, dict[str, float]] = {row["id"]: {} for row in rows}
        owner = "raw_material_production_id"
        for move in self.find(
            "stock.move", [[owner, "in", list(parts)]], owner, "product_id", "product_qty"
        ):
            own, code = parts[move[owner][0]], codes[move["product_id"][0]]
            own[code] = own.get(code, 0) + move["product_qty"]
        return [
            Order(
                row["id"],
                row["origin"],
                codes[row["product_id"][0]],
                row["product_qty"],
                _STATES.get(row["state"], row["state"]),
                date.fromisoformat(row["date_start"][:10]),
                date.fromisoformat(row["date_finished"][:10]),
                parts[row["id"]],
                row["warehouse_id"][0],
                (row["write_date"], row["date_start"], row["date_finished"]),
            )
            for row in rows
        ]

    def change(self, order, quantity):
        self.write("mrp.production", order, product_qty=quantity)

    def rename(self, order, reference):
        self.write("mrp.production", order, origin=reference)

    def confirm(self, order):
        self.press("mrp.production", order, "action_confirm")

    def begin(self, order):
        self.press("mrp.production", order, "action_start")

    def finish(self, order):
        self.press("mrp.production", order, "button_mark_done")
        assert self.read("mrp.production", order, "state") == "done"

    def cancel(self, order):
        self.press("mrp.production", order, "action_cancel")

    def named(self, external_id: str) -> int:
        module, name = external_id.split(".")
        domain = [["module", "=", module], ["name", "=", name]]
        return self.find("ir.model.data", domain, "res_id")[0]["res_id"]

    def create(self, model: str, **values) -> int:
        return self.call(model, "create", vals_list=[values])[0]

    def write(self, model: str, record: int, **values) -> None:
        self.call(model, "write", ids=[record], vals=values)

    def read(self, model: str, record: int, field: str):
        return self._client.by_id(model, [record], [field])[record][field]

    def find(self, model: str, domain: list, *fields: str) -> list[dict]:
        return list(self._client.search(model, domain, fields or ["id"]))

    def press(self, model: str, record: int, button: str, **context) -> None:
        self.call(model, button, ids=[record], context=context)

    def _template(self, code: str) -> int:
        return self.read("product.product", self.products[code], "product_tmpl_id")[0]

    def transfer(self, whose: list, quantity: float | None = None) -> None:
        picking = self.find("stock.picking", [*whose, _PENDING])[0]["id"]
        for move in self.find("stock.move", [["picking_id", "=", picking]], "product_uom_qty"):
            self.write(
                "stock.move", move["id"], quantity=quantity or move["product_uom_qty"], picked=True
            )
        self.press("stock.picking", picking, "button_validate", skip_backorder=True, skip_sms=True)
        assert self.read("stock.picking", picking, "state") == "done"
