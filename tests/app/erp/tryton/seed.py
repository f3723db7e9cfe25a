"""Fill a Tryton database with two companies, their stock and their sales.

Runs in Tryton's venv: `python seed.py DATABASE PASSWORD`. No date depends on today, so the
database can be kept.
"""

import sys
from datetime import date, timedelta
from decimal import Decimal
from typing import Any

from proteus import Model, config

Record = Any

# More than the connector reads in one page.
SMALL_LINES = 205


def create(model: str, **values: object) -> Record:
    record = Model.get(model)(**values)
    record.save()
    return record


def find(model: str, **values: object) -> Record:
    [record] = Model.get(model).find([(name, "=", value) for name, value in values.items()])
    return record


def work_for(company: Record) -> None:
    users = Model.get("res.user")
    admin = find("res.user", login="admin")
    admin.companies.append(Model.get("company.company")(company.id))
    admin.company = company
    admin.save()
    config.get_config()._context = users.get_preferences(True, {})


def add_product(code: str, unit: Record, *, producible: bool = True) -> Record:
    template = create(
        "product.template",
        name=code.title(),
        code=code,
        type="goods",
        default_uom=unit,
        salable=True,
        producible=producible,
    )
    return template.products[0]


def add_recipe(product: Record, material: Record) -> None:
    """Half a unit of material for each unit, and two days from start to end."""
    bom = Model.get("production.bom")(name=product.name)
    bom.inputs.new(product=material, quantity=1)
    bom.outputs.new(product=product, quantity=2)
    bom.save()
    product.boms.new(bom=bom)
    product.production_lead_times.new(bom=bom, lead_time=timedelta(days=2))
    product.save()


def receive(product: Record, quantity: float) -> None:
    create(
        "stock.move",
        product=product,
        quantity=quantity,
        from_location=find("stock.location", type="lost_found"),
        to_location=find("stock.location", code="STO"),
        effective_date=date(2024, 12, 1),
    ).click("do")


def quote(day: date, lines: list[tuple[Record, float, Record]], **values: object) -> Record:
    sale = create(
        "sale.sale",
        party=find("party.party", name="Wholesaler"),
        sale_date=day,
        invoice_method="manual",
        **values,
    )
    # In one call, because a form for each line is slow.
    rows = [
        {"sale": sale.id, "product": product.id, "quantity": quantity, "unit": unit.id}
        | {"unit_price": Decimal(1)}
        for product, quantity, unit in lines
    ]
    Model.get("sale.line")._proxy.create(rows, config.get_config().context)
    sale.click("quote")
    return sale


def sell(day: date, lines: list[tuple[Record, float, Record]], **values: object) -> Record:
    sale = quote(day, lines, **values)
    sale.click("confirm")
    return sale


def pending_shipment(sale: Record) -> Record:
    sale.reload()
    [shipment] = [shipment for shipment in sale.shipments if shipment.state == "waiting"]
    return shipment


def deliver(sale: Record, day: date, part: float | None = None) -> None:
    shipment = pending_shipment(sale)
    if part is not None:
        shipment.inventory_moves[0].quantity = part
    shipment.effective_date = day
    for step in ("assign_force", "pick", "pack", "do"):
        shipment.click(step)


def schedule_rest(sale: Record, day: date) -> None:
    shipment = pending_shipment(sale)
    shipment.click("draft")
    shipment.planned_date = day
    shipment.click("wait")


def write_off_rest(sale: Record) -> None:
    pending_shipment(sale).click("cancel")
    sale.reload()
    handling = sale.click("handle_shipment_exception")
    handling.form.ignore_moves.extend(handling.form.ignore_moves.find())
    handling.execute("handle")


def add_user(login: str, password: str, companies: list[Record], groups: list[str]) -> None:
    user = Model.get("res.user")(name=login, login=login, password=password)
    user.groups.extend(find("res.group", name=name) for name in groups)
    user.companies.extend(Model.get("company.company")(company.id) for company in companies)
    user.company = companies[0]
    user.save()


def main(database: str, password: str) -> None:
    config.set_trytond(f"sqlite:///{database}")
    euro = create("currency.currency", name="Euro", code="EUR", symbol="€")
    works, branch = (
        create("company.company", party=create("party.party", name=name), currency=euro)
        for name in ("Coating Works", "Coating Branch")
    )
    create("party.party", name="Wholesaler")
    piece, kilogram = find("product.uom", name="Unit"), find("product.uom", name="Kilogram")
    gram = find("product.uom", name="Gram")
    dozen = create(
        "product.uom", name="Dozen", symbol="dz", category=piece.category, factor=12, rounding=1
    )

    work_for(branch)
    tin, putty = add_product("TIN", piece), add_product("PUTTY", kilogram)
    add_recipe(putty, add_product("CHALK", kilogram, producible=False))
    receive(tin, 7)
    schedule_rest(sell(date(2025, 3, 3), [(tin, 3, piece)]), date(2025, 4, 8))

    work_for(works)
    receive(tin, 150)
    receive(putty, 60.5)
    deliver(sell(date(2025, 1, 15), [(tin, 40, piece), (putty, 20, kilogram)]), date(2025, 1, 16))
    short = sell(date(2025, 2, 10), [(tin, 30, piece)])
    deliver(short, date(2025, 2, 11), part=10)
    write_off_rest(short)
    in_dozens = sell(date(2025, 3, 5), [(tin, 10, dozen)])
    deliver(in_dozens, date(2025, 3, 6), part=4)
    schedule_rest(in_dozens, date(2025, 4, 10))
    small_lines = [(putty, 500, gram)] * SMALL_LINES
    sell(date(2025, 3, 20), small_lines, shipping_date=date(2025, 5, 12), shipment_method="manual")
    quote(date(2025, 3, 21), [(tin, 999, piece)])
    sell(date(2025, 3, 24), [(tin, -5, piece)])

    add_user("planning", password, [works, branch], ["Sales", "Production"])
    add_user("branch", password, [branch], [])


if __name__ == "__main__":
    main(*sys.argv[1:])
