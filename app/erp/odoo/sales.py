"""Past sales, from sales lines."""

from collections.abc import Collection, Iterator
from datetime import date, timedelta

from app.erp.connector import Sale
from app.erp.odoo.catalog import DIGITS, Catalog
from app.erp.odoo.client import OdooClient
from app.erp.odoo.clock import Clock, decode_moment, encode_moment

_LINE = "sale.order.line"


def sold_lines(
    client: OdooClient,
    catalog: Catalog,
    clock: Clock,
    company_id: int,
    codes: Collection[str],
    since: date,
) -> Iterator[Sale]:
    products, unit = catalog.look_up(codes), catalog.unit_field(_LINE)
    sold = [
        ["company_id", "=", company_id],
        ["product_id", "in", list(products)],
        ["state", "=", "sale"],
    ]
    slowest = client.call(
        _LINE,
        "search_read",
        domain=sold,
        fields=["customer_lead"],
        order="customer_lead desc",
        limit=1,
    )
    longest = timedelta(days=max([0, *(line["customer_lead"] for line in slowest)]) + 1)
    either_date = [
        "|",
        ["order_id.commitment_date", ">=", clock.start_of(since)],
        ["order_id.date_order", ">=", clock.start_of(since - longest)],
    ]
    fields = ["order_id", "product_id", "product_uom_qty", "qty_delivered", "customer_lead", unit]
    # Only a down payment has a product and no unit.
    rows = [row for row in client.search(_LINE, [*sold, *either_date], fields) if row[unit]]
    ids = (row["order_id"][0] for row in rows)
    orders = client.by_id("sale.order", ids, ["commitment_date", "date_order"])
    for row in rows:
        order, product = orders[row["order_id"][0]], products[row["product_id"][0]]
        after_lead = decode_moment(order["date_order"]) + timedelta(days=row["customer_lead"])
        due = clock.day_of(order["commitment_date"] or encode_moment(after_lead))
        ordered, delivered = (
            round(catalog.in_own_unit(product, row[name], row[unit][0]), DIGITS)
            for name in ("product_uom_qty", "qty_delivered")
        )
        if due >= since:
            yield Sale(product.code, due, ordered, delivered)
