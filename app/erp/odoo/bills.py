"""Bills of material, chosen and exploded as Odoo does, and suppliers' lead times."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from datetime import date

from app.erp.connector import Bill
from app.erp.odoo.catalog import Catalog, Product, link
from app.erp.odoo.client import OdooClient, Row

_BILL, _LINE = "mrp.bom", "mrp.bom.line"
_ONLY_FOR = "bom_product_template_attribute_value_ids"
_SIGNIFICANT = ".12g"


class Bills:
    def __init__(self, client: OdooClient, catalog: Catalog, company_id: int) -> None:
        self._client, self._catalog = client, catalog
        self._usable = ["company_id", "in", [False, company_id]]
        self._by_product: dict[int, list[Row]] = {}
        self._lines: dict[int, list[tuple[Row, Product]]] = {}

    def of_type(self, product: Product, kind: str = "normal") -> list[Row]:
        """The first is the one that Odoo would take. A kit's is of the type `phantom`."""
        self._load([product])
        return [bill for bill in self._by_product[product.id] if bill["type"] == kind]

    def exploded(self, codes: Collection[str]) -> dict[str, Bill]:
        products = self._catalog.look_up(codes).values()
        self._load(products)
        chosen = {product: bills[0] for product in products if (bills := self.of_type(product))}
        self._load_lines(list(chosen.values()))
        found = {}
        for product, bill in chosen.items():
            totals: dict[str, float] = defaultdict(float)
            for part, units in self._parts(product, bill):
                totals[part.code or part.name] += units
            components = {
                code: float(format(units, _SIGNIFICANT)) for code, units in totals.items()
            }
            found[product.code] = Bill(components, bill["produce_delay"])
        return found

    def obstacles(self, codes: Collection[str]) -> dict[str, str]:
        products = self._catalog.look_up(codes).values()
        self._load(products)
        return {
            product.code: f"'{product.code}' is a kit in Odoo. Plan its parts instead."
            if self.of_type(product, "phantom")
            else f"'{product.code}' has no bill of materials in Odoo."
            for product in products
            if not self.of_type(product)
        }

    def supplier_days(self, codes: Collection[str]) -> dict[str, float]:
        products, today = self._catalog.look_up(codes).values(), date.today().isoformat()
        domain = [self._usable, ["product_tmpl_id", "in", [p.template_id for p in products]]]
        fields = ["product_tmpl_id", "product_id", "sequence", "delay", "date_start", "date_end"]
        offers = [
            offer
            for offer in self._client.search("product.supplierinfo", domain, fields)
            if (offer["date_start"] or today) <= today <= (offer["date_end"] or today)
        ]
        return {p.code: own[0]["delay"] for p in products if (own := _for_product(p, offers))}

    def _load(self, products: Collection[Product]) -> None:
        if new := [product for product in products if product.id not in self._by_product]:
            domain = [self._usable, ["product_tmpl_id", "in", [p.template_id for p in new]]]
            fields = ["product_tmpl_id", "product_id", "sequence", "type", "picking_type_id"]
            fields += ["product_qty", self._catalog.unit_field(_BILL), "produce_delay"]
            bills = list(self._client.search(_BILL, domain, fields))
            self._by_product |= {product.id: _for_product(product, bills) for product in new}

    def _load_lines(self, bills: Collection[Row]) -> None:
        if not (new := sorted({bill["id"] for bill in bills} - self._lines.keys())):
            return
        fields = ["bom_id", "product_id", "product_qty", self._catalog.unit_field(_LINE), _ONLY_FOR]
        lines = list(self._client.search(_LINE, [["bom_id", "in", new]], fields))
        parts = self._catalog.linked(lines)
        self._load(parts.values())
        self._lines |= {number: [] for number in new}
        for line in lines:
            self._lines[line["bom_id"][0]].append((line, parts[line["product_id"][0]]))

    def _parts(self, product: Product, bill: Row) -> Iterator[tuple[Product, float]]:
        """For one unit. Odoo allows no cycle among bills."""
        catalog = self._catalog
        made = catalog.in_own_unit(product, bill["product_qty"], bill[catalog.unit_field(_BILL)][0])
        self._load_lines([bill])
        for line, part in self._lines[bill["id"]]:
            if not self._applies(line, product):
                continue
            unit = line[catalog.unit_field(_LINE)][0]
            units = catalog.in_own_unit(part, line["product_qty"], unit) / made
            if kits := self.of_type(part, "phantom"):
                yield from ((inner, units * each) for inner, each in self._parts(part, kits[0]))
            else:
                yield part, units

    def _applies(self, line: Row, product: Product) -> bool:
        """The variant must have one of the line's values for each attribute that it names."""
        model = "product.template.attribute.value"
        values = self._client.by_id(model, line[_ONLY_FOR], ["attribute_id"])
        attribute = {number: value["attribute_id"][0] for number, value in values.items()}
        matched = {attribute[number] for number in product.attribute_values & attribute.keys()}
        return matched == set(attribute.values())


def _for_product(product: Product, rows: list[Row]) -> list[Row]:
    """Rows for the variant or for its whole template, in Odoo's order of preference."""
    own = (
        row
        for row in rows
        if row["product_tmpl_id"][0] == product.template_id
        and link(row, "product_id") in (None, product.id)
    )
    return sorted(own, key=lambda row: (row["sequence"], not row["product_id"], row["id"]))
