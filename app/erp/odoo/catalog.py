"""Products by their codes, and their units.

Odoo gives a link to another record as ``[id, name]``, and an empty field as ``false``.
"""

from collections.abc import Collection, Iterable
from dataclasses import dataclass

from app.erp.connector import ErpError
from app.erp.odoo.client import OdooClient, Row

DIGITS = 6
_UNIT_FIELD_NAMES = ("product_uom_id", "uom_id", "product_uom")
_FIELDS = [
    "default_code",
    "name",
    "uom_id",
    "product_tmpl_id",
    "product_template_attribute_value_ids",
]


@dataclass(frozen=True)
class Product:
    id: int
    code: str
    name: str
    unit_id: int
    template_id: int
    attribute_values: frozenset[int]

    @classmethod
    def of(cls, row: Row) -> "Product":
        return cls(
            row["id"],
            row["default_code"] or "",
            row["name"],
            row["uom_id"][0],
            row["product_tmpl_id"][0],
            frozenset(row["product_template_attribute_value_ids"]),
        )


def link(row: Row, field: str) -> int | None:
    return int(row[field][0]) if row[field] else None


class Catalog:
    def __init__(self, client: OdooClient) -> None:
        self._client = client
        self._by_code: dict[str, Product] = {}
        self._units: dict[int, Row] = {}

    def look_up(self, codes: Collection[str]) -> dict[int, Product]:
        if new := sorted(set(codes) - self._by_code.keys()):
            found: dict[str, Product] = {}
            for row in self._client.search(
                "product.product", [["default_code", "in", new]], _FIELDS
            ):
                product = Product.of(row)
                if product.code in found:
                    raise ErpError(f"Several products in Odoo have the code '{product.code}'.")
                found[product.code] = product
            self._by_code |= found
        return {self._by_code[c].id: self._by_code[c] for c in codes if c in self._by_code}

    def product(self, code: str) -> Product:
        for product in self.look_up([code]).values():
            return product
        raise ErpError(f"No product in Odoo has the code '{code}'.")

    def linked(self, rows: Iterable[Row]) -> dict[int, Product]:
        """The products of these rows, archived or not."""
        ids = (row["product_id"][0] for row in rows)
        found = self._client.by_id("product.product", ids, _FIELDS)
        return {number: Product.of(row) for number, row in found.items()}

    def unit_field(self, model: str) -> str:
        return self._client.field_name(model, *_UNIT_FIELD_NAMES)

    def step(self, product: Product) -> float:
        return float(self._unit(product.unit_id)["rounding"])

    def in_own_unit(self, product: Product, quantity: float, unit_id: int) -> float:
        # In Odoo 19 a dozen has the factor 12; up to 18 it had the inverse.
        return float(
            quantity * self._unit(unit_id)["factor"] / self._unit(product.unit_id)["factor"]
        )

    def _unit(self, unit_id: int) -> Row:
        if unit_id not in self._units:
            self._units |= self._client.by_id("uom.uom", [unit_id], ["factor", "rounding"])
        return self._units[unit_id]
