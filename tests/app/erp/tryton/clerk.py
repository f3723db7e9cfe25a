"""A clerk in Tryton's company Coating Works. See `live/clerk.py`."""

from contextlib import contextmanager

from app.erp.connector import Connection
from app.erp.tryton.rpc import Session, decode_date, encode_date
from tests.app.erp.live.clerk import Order
from tests.app.erp.tryton.installation import DATABASE, PASSWORD
from tests.support.waiting import PATIENCE_SECONDS

_COMPANY = 1
_PRICE = {"__class__": "Decimal", "decimal": "1"}
_STATES = {"waiting": "confirmed", "assigned": "confirmed", "cancelled": "canceled"}


def _days(count: int) -> dict:
    return {"__class__": "timedelta", "seconds": 86_400 * count}


class TrytonClerk:
    drafts_without_a_bill = True

    def __init__(self, url: str) -> None:
        self.flags = [
            "--system",
            "tryton",
            "--url",
            url,
            "--database",
            DATABASE,
            "--user",
            "planning",
        ]
        login = Connection(url, DATABASE, "admin", PASSWORD, timeout_seconds=PATIENCE_SECONDS)
        self._session = Session(login)
        self._session.context = {"company": _COMPANY}
        self.call, self.close = self._session.call, self._session.close
        self._units = {False: self._id("product.uom", name="Unit")}
        self._units[True] = self._id("product.uom", name="Kilogram")
        self._warehouse = self._id("stock.location", code="WH")
        self._party = self._id("party.party", name="Wholesaler")
        self._planner = self._id("res.user", login="planning")
        self._goods: dict[str, dict] = {}
        self._phantoms: dict[str, dict] = {}
        self.call("res.user", "write", [self._planner], {"warehouse": self._warehouse})

    def add_product(self, code, *, by_weight=False, customer_days=0, **values):
        unit = self._units[by_weight]
        usual = {"type": "goods", "producible": True, "purchasable": True, "purchase_uom": unit}
        template = self._create(
            "product.template",
            name=code,
            code=code,
            default_uom=unit,
            sale_uom=unit,
            salable=True,
            lead_time=_days(customer_days),
            **usual | values,
        )
        self._goods[code] = {
            "product": self._create("product.product", template=template),
            "unit": unit,
        }

    def add_supplier(self, code, days):
        [product] = self.call(
            "product.product", "read", [self._goods[code]["product"]], ["template"]
        )
        self._create(
            "purchase.product_supplier",
            template=product["template"],
            party=self._party,
            currency=self._id("currency.currency", code="EUR"),
            lead_time=_days(days),
        )

    def add_bill(self, code, parts, makes=1, days=0):
        product = self._goods[code]["product"]
        bill = self._create(
            "production.bom",
            name=code,
            inputs=self._lines(parts),
            outputs=self._lines({code: makes}),
        )
        self._create("product.product-production.bom", product=product, bom=bill)
        self._create("production.lead_time", product=product, bom=bill, lead_time=_days(days))

    def add_kit(self, code, parts):
        """Tryton has one kind for sales, and another for bills."""
        components = [("create", [self._goods[p] | {"quantity": n} for p, n in parts.items()])]
        self.add_product(code, type="kit", producible=False, components=components)
        unit = self._units[False]
        phantom = {"phantom": True, "phantom_unit": unit, "phantom_quantity": 1}
        bill = self._create("production.bom", name=code, inputs=self._lines(parts), **phantom)
        self._phantoms[code] = {"phantom_bom": bill, "unit": unit}

    @contextmanager
    def made_elsewhere(self, code):
        store = self._create("stock.location", name="Store", type="storage")
        warehouse = self._create(
            "stock.location",
            name="Second",
            type="warehouse",
            production_location=self._create("stock.location", name="Shop", type="production"),
            **dict.fromkeys(("input_location", "output_location", "storage_location"), store),
        )
        self.call("res.user", "write", [self._planner], {"warehouse": warehouse})
        yield warehouse
        self.call("res.user", "write", [self._planner], {"warehouse": self._warehouse})

    @contextmanager
    def seeing_own_sales_only(self):
        rule = self._create(
            "ir.rule.group",
            name="Own sales",
            model="sale.sale",
            global_p=False,
            groups=[("add", [self._id("res.group", name="Sales")])],
            rules=[("create", [{"domain": f'[["create_uid", "=", {self._planner}]]'}])],
        )
        yield
        self.call("ir.rule.group", "delete", [rule])

    def add_stock(self, code, quantity):
        move = self._create(
            "stock.move",
            **self._goods[code],
            quantity=quantity,
            from_location=self._id("stock.location", type="lost_found"),
            to_location=self._id("stock.location", code="STO"),
        )
        self._press("stock.move", move, "do")

    def sell(self, code, quantity, due):
        line = self._goods[code] | {"quantity": quantity, "unit_price": _PRICE}
        sale = self._create(
            "sale.sale",
            **self._trade(line),
            shipment_address=self._address(),
            shipping_date=due and encode_date(due),
        )
        self._press("sale.sale", sale, "quote", "confirm")
        return sale

    def ship(self, sale, quantity=None):
        shipment = self._waiting_shipment(sale)
        if quantity is not None:
            self.call("stock.move", "write", shipment["inventory_moves"], {"quantity": quantity})
        self._press("stock.shipment.out", shipment["id"], "assign_force", "pick", "pack", "do")

    def close_sale(self, sale):
        self._press("stock.shipment.out", self._waiting_shipment(sale)["id"], "cancel")
        for model, path in (("sale.line", "sale"), ("sale.line.component", "line.sale")):
            for line in self._find(model, [(path, "=", sale)], "moves.state"):
                canceled = [move["id"] for move in line["moves."] if move["state"] == "cancelled"]
                self.call(model, "write", [line["id"]], {"moves_ignored": [("add", canceled)]})
        self._press("sale.sale", sale, "process")

    def buy(self, code, quantity, day):
        line = self._goods[code] | {"quantity": quantity, "unit_price": _PRICE}
        line |= {"delivery_date_edit": True, "delivery_date_store": encode_date(day)}
        purchase = self._create("purchase.purchase", **self._trade(line))
        self._press("purchase.purchase", purchase, "quote", "confirm")
        return purchase

    def receive(self, purchase):
        [line] = self._find("purchase.line", [("purchase", "=", purchase)], "moves")
        shipment = self._create(
            "stock.shipment.in",
            supplier=self._party,
            warehouse=self._warehouse,
            warehouse_input=self._id("stock.location", code="IN"),
            warehouse_storage=self._id("stock.location", code="STO"),
            incoming_moves=[("add", line["moves"])],
        )
        self._press("stock.shipment.in", shipment, "receive", "do")

    def orders(self, prefix):
        fields = ["reference", "product.code", "quantity", "state", "warehouse", "_timestamp"]
        fields += ["planned_start_date", "planned_date", "inputs.product.code", "inputs.quantity"]
        found = []
        for row in self._find("production", [("reference", "like", f"{prefix}%")], *fields):
            parts: dict[str, float] = {}
            for move in row["inputs."]:
                code = move["product."]["code"]
                parts[code] = parts.get(code, 0) + move["quantity"]
            state = _STATES.get(row["state"], row["state"])
            days = decode_date(row["planned_start_date"]), decode_date(row["planned_date"])
            head = row["id"], row["reference"], row["product."]["code"], row["quantity"]
            found.append(Order(*head, state, *days, parts, row["warehouse"], row["_timestamp"]))
        return found

    def change(self, order, quantity):
        """The form would work the moves out anew."""
        fields = "quantity", "inputs.quantity", "outputs.quantity"
        [row] = self._find("production", [("id", "=", order)], *fields)
        for move in row["inputs."] + row["outputs."]:
            scaled = round(move["quantity"] * quantity / row["quantity"], 2)
            self.call("stock.move", "write", [move["id"]], {"quantity": scaled})
        self.call("production", "write", [order], {"quantity": quantity})

    def rename(self, order, reference):
        self.call("production", "write", [order], {"reference": reference})

    def confirm(self, order):
        self._press("production", order, "wait")

    def begin(self, order):
        self._press("production", order, "assign_force", "run")

    def finish(self, order):
        self._press("production", order, "do")

    def cancel(self, order):
        self._press("production", order, "cancel")

    def _trade(self, line: dict) -> dict:
        return {
            "party": self._party,
            "invoice_address": self._address(),
            "warehouse": self._warehouse,
            "invoice_method": "manual",
            "lines": [("create", [line])],
        }

    def _address(self) -> int:
        return self._id("party.address", party=self._party)

    def _lines(self, parts: dict[str, float]) -> list:
        lines = [
            (self._phantoms.get(p) or self._goods[p]) | {"quantity": n} for p, n in parts.items()
        ]
        return [("create", lines)]

    def _waiting_shipment(self, sale: int) -> dict:
        [row] = self.call("sale.sale", "read", [sale], ["shipments"])
        domain = [("id", "in", row["shipments"]), ("state", "=", "waiting")]
        [shipment] = self._find("stock.shipment.out", domain, "inventory_moves")
        return shipment

    def _press(self, model: str, record: int, *buttons: str) -> None:
        for button in buttons:
            self.call(model, button, [record])

    def _create(self, kind: str, /, **values) -> int:
        return self.call(kind, "create", [values])[0]

    def _find(self, model: str, domain: list, *fields: str) -> list[dict]:
        return list(self._session.search(model, domain, fields or ["id"]))

    def _id(self, model: str, **values) -> int:
        return self._find(model, [(name, "=", value) for name, value in values.items()])[0]["id"]
