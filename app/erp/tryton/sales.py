"""Open orders and past sales, from sale lines."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, timedelta

from app.erp.connector import OpenOrder, Sale
from app.erp.tryton.products import QUANTITY_DIGITS, in_product_unit
from app.erp.tryton.rpc import Record, Session, decode_date, decode_days, encode_date

_LINE, _KIT_PART = "sale.line", "sale.line.component"
_OPEN_STATES = ["confirmed", "processing"]
_FIELDS = [
    *("quantity", "unit.factor", "moves_ignored"),
    *("product.code", "product.default_uom.factor", "product.default_uom.rounding"),
    *("moves.state", "moves.quantity", "moves.unit.factor", "moves.planned_date"),
]
_DATE_FIELDS = ["sale.sale_date", "sale.shipping_date", "product.lead_time"]


def open_orders(session: Session, codes: Collection[str]) -> list[OpenOrder]:
    usual_lead = _usual_lead(session)
    lines = _sold(session, _LINE, codes, [("sale.state", "in", _OPEN_STATES)])
    return [
        OpenOrder(line["product."]["code"], _next_delivery_day(line, usual_lead), quantity)
        for line in lines
        if (quantity := _undelivered(line)) > 0
    ]


def sales_history(session: Session, codes: Collection[str], since: date) -> list[Sale]:
    usual_lead = _usual_lead(session)
    sold_as = ["OR", ("code", "in", sorted(codes)), ("type", "=", "kit")]
    stated = session.search("product.product", sold_as, ["lead_time"])
    longest = max([usual_lead, *(decode_days(row["lead_time"]) for row in stated)])
    found = []
    for model, path in ((_LINE, ""), (_KIT_PART, "line.")):
        either_date = [
            "OR",
            (f"{path}sale.shipping_date", ">=", encode_date(since)),
            (f"{path}sale.sale_date", ">=", encode_date(since - timedelta(days=longest))),
        ]
        domain = [(f"{path}sale.state", "in", [*_OPEN_STATES, "done"]), either_date]
        for line in _sold(session, model, codes, domain, path) if session.has(model) else ():
            product, day = line["product."], _agreed_day(line.get("line.", line), usual_lead)
            done = sum(in_product_unit(m, product) for m in line["moves."] if m["state"] == "done")
            found.append(Sale(product["code"], day, in_product_unit(line, product), done))
    return [sale for sale in found if sale.day >= since]


def _usual_lead(session: Session) -> float:
    session.require(_LINE)
    [settings] = session.call("product.configuration", "read", [1], ["default_lead_time"])
    return decode_days(settings["default_lead_time"])


def _sold(
    session: Session, model: str, codes: Collection[str], domain: Sequence[object], path: str = ""
) -> Iterator[Record]:
    """`path` leads from the model to a sale line."""
    goods_sold = [
        (f"{path}sale.company", "=", session.context["company"]),
        (f"{path}type", "=", "line"),
        ("product.code", "in", sorted(codes)),
        ("product.type", "!=", "kit"),
        ("quantity", ">", 0),
    ]
    fields = [*_FIELDS, *(path + field for field in _DATE_FIELDS)]
    return session.search(model, [*goods_sold, *domain], fields)


def _undelivered(line: Record) -> float:
    product = line["product."]
    # An ignored move is a canceled delivery that somebody chose not to make up for.
    settled = sum(
        in_product_unit(move, product)
        for move in line["moves."]
        if move["state"] == "done" or move["id"] in line["moves_ignored"]
    )
    remainder = round(in_product_unit(line, product) - settled, QUANTITY_DIGITS)
    return remainder if remainder >= product["default_uom."]["rounding"] / 2 else 0.0


def _next_delivery_day(line: Record, usual_lead: float) -> date:
    # Not the line's own shipping_date: after a partial delivery, that is the day of the first part.
    planned = [
        decode_date(move["planned_date"])
        for move in line["moves."]
        if move["planned_date"] and move["state"] not in ("done", "cancelled")
    ]
    return min(planned, default=_agreed_day(line, usual_lead))


def _agreed_day(line: Record, usual_lead: float) -> date:
    sale, own_lead = line["sale."], line["product."]["lead_time"]
    lead = timedelta(days=usual_lead if own_lead is None else decode_days(own_lead))
    earliest = decode_date(sale["sale_date"]) + lead
    return max(earliest, decode_date(sale["shipping_date"])) if sale["shipping_date"] else earliest
