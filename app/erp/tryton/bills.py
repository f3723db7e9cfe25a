"""Bills of material, and the lead times of productions and suppliers."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from app.erp.connector import Bill
from app.erp.tryton.products import find_products
from app.erp.tryton.rpc import Record, Session, decode_days

BILL_FIELDS = ("boms.bom.active",)
_LINE_FIELDS = ["quantity", "unit.factor", "product.code", "product.default_uom.factor"]
_FIELDS = [
    *("phantom_quantity", "phantom_unit.factor", "inputs.phantom_bom", "inputs.product.name"),
    *(f"{side}.{field}" for side in ("inputs", "outputs") for field in _LINE_FIELDS),
]
_SIGNIFICANT = ".12g"


def first_bill(product: Record) -> int | None:
    """Of a product read with BILL_FIELDS."""
    return next((link["bom."]["id"] for link in product["boms."] if link["bom."]["active"]), None)


def bills(session: Session, codes: Collection[str]) -> dict[str, Bill]:
    if not session.has("production"):
        return {}
    fields = [*BILL_FIELDS, "production_lead_times.bom", "production_lead_times.lead_time"]
    products = find_products(session, codes, *fields)
    chosen = {code: bill for code, product in products.items() if (bill := first_bill(product))}
    records = _read_with_phantoms(session, set(chosen.values()))
    found = {}
    for code, bill in chosen.items():
        product, outputs = products[code], records[bill]["outputs."]
        own = [o for o in outputs if o["product."] and o["product."]["id"] == product["id"]]
        if not (made := sum(map(_in_own_unit, own))):
            continue
        totals: dict[str, float] = defaultdict(float)
        for part, units in _parts(records, bill):
            totals[part] += units / made
        times = (t for t in product["production_lead_times."] if t["bom"] in (None, bill))
        found[code] = Bill(
            {part: float(format(units, _SIGNIFICANT)) for part, units in totals.items()},
            next((decode_days(time["lead_time"]) for time in times), 0),
        )
    return found


def supplier_days(session: Session, codes: Collection[str]) -> dict[str, float]:
    if not session.has("purchase.product_supplier"):
        return {}
    products = find_products(session, codes, "template")
    domain = [
        ("template", "in", [product["template"] for product in products.values()]),
        ("company", "=", session.context["company"]),
    ]
    fields = ["template", "product", "sequence", "lead_time_used"]
    offers = sorted(
        session.search("purchase.product_supplier", domain, fields),
        key=lambda offer: (not offer["product"], offer["sequence"] or 0),
    )
    found = {}
    for code, product in products.items():
        own = (o for o in offers if o["template"] == product["template"])
        if first := next((o for o in own if o["product"] in (None, product["id"])), None):
            found[code] = decode_days(first["lead_time_used"])
    return found


def _read_with_phantoms(session: Session, ids: set[int]) -> dict[int, Record]:
    records: dict[int, Record] = {}
    while missing := sorted(ids - records.keys()):
        found = session.search(
            "production.bom", [("id", "in", missing)], _FIELDS, {"active_test": False}
        )
        records |= {record["id"]: record for record in found}
        ids = {line["phantom_bom"] for n in missing for line in records[n]["inputs."]} - {None}
    return records


def _parts(records: dict[int, Record], bill: int) -> Iterator[tuple[str, float]]:
    for line in records[bill]["inputs."]:
        if part := line["product."]:
            yield part["code"] or part["name"], _in_own_unit(line)
        elif (phantom := records[line["phantom_bom"]])["phantom_quantity"]:
            whole = phantom["phantom_quantity"] * phantom["phantom_unit."]["factor"]
            share = line["quantity"] * line["unit."]["factor"] / whole
            yield from ((code, share * units) for code, units in _parts(records, phantom["id"]))


def _in_own_unit(line: Record) -> float:
    """Not rounded, as a bill may take a few milligrams of what is stocked in tons."""
    ratio = line["unit."]["factor"] / line["product."]["default_uom."]["factor"]
    return float(line["quantity"] * ratio)
