"""Open orders and past sales, from sale lines."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date

from app.erp.connector import OpenOrder, Sale
from app.erp.tryton.products import QUANTITY_DIGITS, in_product_unit
from app.erp.tryton.rpc import Record, Session, decode_date, encode_date

_OPEN_STATES = ["confirmed", "processing"]
_LINE_FIELDS = [
    "quantity",
    "unit.factor",
    "product.code",
    "product.default_uom.factor",
    "sale.sale_date",
    "sale.shipping_date",
]
_DELIVERY_FIELDS = [
    "product.default_uom.rounding",
    "moves.state",
    "moves.quantity",
    "moves.unit.factor",
    "moves.planned_date",
    "moves_ignored",
]


def open_orders(session: Session, codes: Collection[str]) -> list[OpenOrder]:
    domain = [("sale.state", "in", _OPEN_STATES)]
    return [
        OpenOrder(line["product."]["code"], _next_delivery_day(line), quantity)
        for line in _lines(session, codes, domain, _DELIVERY_FIELDS)
        if (quantity := _undelivered(line)) > 0
    ]


def sales_history(session: Session, codes: Collection[str], since: date) -> list[Sale]:
    first_day = encode_date(since)
    domain = [
        ("sale.state", "in", [*_OPEN_STATES, "done"]),
        [
            "OR",
            ("sale.shipping_date", ">=", first_day),
            [("sale.shipping_date", "=", None), ("sale.sale_date", ">=", first_day)],
        ],
    ]
    return [
        Sale(line["product."]["code"], _agreed_day(line), in_product_unit(line, line["product."]))
        for line in _lines(session, codes, domain)
    ]


def _lines(
    session: Session, codes: Collection[str], domain: Sequence[object], fields: Sequence[str] = ()
) -> Iterator[Record]:
    goods_sold = [
        ("sale.company", "=", session.context["company"]),
        ("type", "=", "line"),
        ("product.code", "in", sorted(codes)),
        ("quantity", ">", 0),
    ]
    return session.search("sale.line", [*goods_sold, *domain], [*_LINE_FIELDS, *fields])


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


def _next_delivery_day(line: Record) -> date:
    # Not the line's own shipping_date: after a partial delivery, that is the day of the first part.
    planned = [
        decode_date(move["planned_date"])
        for move in line["moves."]
        if move["planned_date"] and move["state"] not in ("done", "cancelled")
    ]
    return min(planned, default=_agreed_day(line))


def _agreed_day(line: Record) -> date:
    return decode_date(line["sale."]["shipping_date"] or line["sale."]["sale_date"])
