"""Products by their codes, their units and their stock."""

from collections.abc import Collection, Mapping
from typing import Any

from app.erp.connector import ErpError
from app.erp.tryton.company import warehouses
from app.erp.tryton.rpc import Record, Session

# Enough for any unit, and few enough to drop the error of a conversion in floating point.
QUANTITY_DIGITS = 6


def find_products(
    session: Session, codes: Collection[str], *fields: str, context: Mapping[str, Any] | None = None
) -> dict[str, Record]:
    """Active variants, by code."""
    found: dict[str, Record] = {}
    domain = [("code", "in", sorted(codes))]
    asked = "product.product", domain, ["code", *fields]
    for product in session.search(*asked, context) if context else session.search_once(*asked):
        if product["code"] in found:
            raise ErpError(f"Several products in Tryton have the code {product['code']!r}.")
        found[product["code"]] = product
    return found


def unit_steps(session: Session, codes: Collection[str]) -> dict[str, float]:
    """Tryton refuses more decimals than a unit's `digits`, and cuts outputs to its `rounding`."""
    products = find_products(session, codes, "default_uom.digits", "default_uom.rounding")
    units = {code: product["default_uom."] for code, product in products.items()}
    return {
        code: max(10.0 ** -min(unit["digits"], QUANTITY_DIGITS), unit["rounding"])
        for code, unit in units.items()
    }


def stock_on_hand(session: Session, codes: Collection[str]) -> dict[str, float]:
    # Whole warehouses: what is packed in an output zone still counts as an open order.
    locations = [warehouse["id"] for warehouse in warehouses(session)]
    context = {"locations": locations, "with_childs": True}
    products = find_products(session, codes, "quantity", context=context)
    return {code: float(product["quantity"] or 0) for code, product in products.items()}


def in_product_unit(record: Record, product: Record) -> float:
    """The quantity of a record read with `unit.factor`, for one read with `default_uom.factor`."""
    ratio: float = record["unit."]["factor"] / product["default_uom."]["factor"]
    return round(float(record["quantity"]) * ratio, QUANTITY_DIGITS)
