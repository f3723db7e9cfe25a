"""Recognises columns by the names that ERP systems give them, or by the user's own."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from app.spreadsheets.dates import DateOrder
from app.spreadsheets.numbers import DecimalStyle
from app.spreadsheets.sheets import Cell, Row, column_letters, name_key
from models.history.notes import some_of
from models.schema.document import shown

Role = Literal["product", "date", "quantity", "status", "unit"]
NEEDED: tuple[Role, ...] = ("product", "date", "quantity")

# For each role, groups of names as `name_key` writes them. An earlier group wins.
_NAMES: dict[Role, tuple[str, ...]] = {
    "product": (
        "productid productcode productno productnumber itemid itemno itemnumber itemcode sku matnr "
        "materialid materialno materialnumber partno partnumber partid articleno articlenumber "
        "artikelnummer artikelnr materialnummer stockcode internalreference defaultcode",
        "product item material part article artikel produkt produit producto articulo artículo "
        "productvariant",
        "productname itemname series id uniqueid",
    ),
    "date": (
        "date due duedate demanddate forecastdate deliverydate commitmentdate orderdate dateorder "
        "requesteddate requesteddeliverydate requirementdate shipdate shipmentdate shippingdate "
        "postingdate invoicedate salesdate saledate pdatu edatu vdatu datum lieferdatum "
        "liefertermin auftragsdatum fecha day",
        "period month week yearmonth yearweek periode monat woche mois semaine mes timestamp",
    ),
    "quantity": (
        "quantity qty demand demandquantity demandqty forecastquantity orderquantity orderqty "
        "orderedquantity orderedqty quantityordered qtyordered productuomqty salesquantity "
        "salesqty quantitysold unitssold plnmg kwmeng menge auftragsmenge quantité "
        "quantite cantidad",
        "units sales sold ordered volume",
    ),
    "status": ("status state orderstatus linestatus",),
    "unit": ("uom unit unitofmeasure unitofmeasurecode baseuom productuom meins vrkme",),
}
_TOTALS = {"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "gesamtergebnis"}
_UNIT_SUFFIX = re.compile(r"[(\[][^()\[\]]*[)\]]$")
_LISTED = 20


@dataclass(frozen=True)
class Layout:
    """What the user says about the file. Whatever is left out is found from its content."""

    sheet: str | None = None
    product_column: str | None = None
    date_column: str | None = None
    quantity_column: str | None = None
    decimal: DecimalStyle | None = None
    date_order: DateOrder | None = None
    encoding: str | None = None

    def column(self, role: Role) -> str | None:
        name: str | None = getattr(self, f"{role}_column", None)
        return name or None


def is_total(cell: Cell) -> bool:
    return name_key(cell.text) in _TOTALS


def listing(cells: Sequence[Cell]) -> str:
    return some_of([cell.text for cell in cells], _LISTED)


def candidates(header: Row, role: Role, layout: Layout) -> list[Cell]:
    """The header's cells that fit the role best."""
    if (own := layout.column(role)) is not None:
        return (
            [cell for cell in header.filled if cell.text == own]
            or [cell for cell in header.filled if name_key(cell.text) == name_key(own)]
            or [cell for cell in header.cells if column_letters(cell.column) == own]
        )
    taken = {name_key(name) for other in NEEDED if (name := layout.column(other))}
    # Odoo writes "Order Lines/Quantity", and people "Quantity (pcs)".
    keys = [
        (cell, name_key(_UNIT_SUFFIX.sub("", cell.text[:200]).rpartition("/")[2]))
        for cell in header.filled
        if name_key(cell.text) not in taken
    ]
    for group in _NAMES[role]:
        names = set(group.split())
        if found := [cell for cell, key in keys if key in names]:
            return found
    return []


def find_column(header: Row, role: Role, layout: Layout) -> Cell:
    """Raises InvalidRequest, listing the columns, unless exactly one fits."""
    found, option = candidates(header, role, layout), f"the option `{role}_column`"
    if len(found) > 1:
        choices = [f"{cell.text} ({column_letters(cell.column)})" for cell in found]
        raise found[0].error(
            f"the {role} can be in {some_of(choices, _LISTED)}; set {option} to a name or letter"
        )
    if not found:
        own = layout.column(role)
        fault = f"there is no column '{shown(own)}'" if own else f"no column is known as the {role}"
        raise header.cells[0].error(f"{fault}; set {option} to one of {listing(header.filled)}")
    return found[0]
