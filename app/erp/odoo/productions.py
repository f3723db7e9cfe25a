"""Manufacturing orders: list them, and create, change and cancel drafts."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from datetime import date, timedelta

from app.erp.connector import ErpError, ErpOrder, NoLongerDraft, OpenProduction, PlannedOrder, Times
from app.erp.odoo.bills import Bills
from app.erp.odoo.catalog import DIGITS, Catalog, Product, link
from app.erp.odoo.client import OdooClient, Row
from app.erp.odoo.clock import Clock, decode_moment, encode_moment

_MODEL = "mrp.production"
_FIELDS = ["origin", "product_id", "product_qty", "date_start", "date_finished", "state"]


class Productions:
    def __init__(
        self, client: OdooClient, catalog: Catalog, bills: Bills, clock: Clock, company_id: int
    ) -> None:
        self._client, self._catalog, self._bills, self._clock = client, catalog, bills, clock
        self._company_id = company_id

    def open(self, codes: Collection[str]) -> list[OpenProduction]:
        products, unit = self._catalog.look_up(codes), self._catalog.unit_field(_MODEL)
        domain = [
            ["product_id", "in", list(products)],
            ["state", "in", ["confirmed", "progress", "to_close"]],
        ]
        rows = self._search(domain, [*_FIELDS, unit, "qty_producing"])
        centers = self._work_centers([row["id"] for row in rows])
        found = []
        for row in rows:
            product = products[row["product_id"][0]]
            whole, made = (self._units(row, product, f) for f in ("product_qty", "qty_producing"))
            if row["state"] == "to_close":
                made = whole
            elif made >= whole:
                made = 0.0  # Starting an order fills in its whole quantity.
            found.append(
                OpenProduction(
                    row["id"],
                    row["origin"] or "",
                    product.code,
                    round(whole - made, DIGITS),
                    whole,
                    *self._days(row),
                    is_running=row["state"] != "confirmed",
                    times=_times(row),
                    work_centers=frozenset(centers[row["id"]]),
                )
            )
        return found

    def draft_states(self, codes: Collection[str], part_of_reference: str) -> dict[int, bool]:
        domain = [
            ["product_id", "in", list(self._catalog.look_up(codes))],
            ["origin", "like", part_of_reference],
            ["state", "!=", "cancel"],
        ]
        return {row["id"]: row["state"] == "draft" for row in self._search(domain, ["state"])}

    def starting_with(self, prefix: str) -> list[ErpOrder]:
        domain = [
            ["origin", "=like", prefix.replace("\\", "\\\\") + "%"],
            ["state", "!=", "cancel"],
        ]
        fields = [*_FIELDS, self._catalog.unit_field(_MODEL), "bom_id", "picking_type_id"]
        # In the pattern, a prefix's _ and % are wildcards.
        rows = [row for row in self._search(domain, fields) if row["origin"].startswith(prefix)]
        products = self._catalog.linked(rows)
        found = []
        for row in rows:
            product, (day, last_day) = products[row["product_id"][0]], self._days(row)
            found.append(
                ErpOrder(
                    erp_id=row["id"],
                    reference=row["origin"],
                    code=product.code,
                    quantity=self._units(row, product, "product_qty"),
                    day=day,
                    is_draft=row["state"] == "draft",
                    times=_times(row),
                    last_day=last_day,
                    is_misfiled=row["state"] == "draft" and self._is_misfiled(row, product),
                )
            )
        return found

    def create(self, order: PlannedOrder) -> None:
        product = self._catalog.product(order.code)
        if obstacle := self._bills.obstacles([order.code]).get(order.code):
            raise ErpError(obstacle)
        bill = self._bills.of_type(product)[0]
        values = self._amount_and_dates(order) | {
            "product_id": product.id,
            "origin": order.reference,
            "company_id": self._company_id,
            "bom_id": bill["id"],
        }
        # Unlike the form, `create` would take the company's first warehouse.
        if operation_type := link(bill, "picking_type_id"):
            values["picking_type_id"] = operation_type
        [erp_id] = self._client.call(_MODEL, "create", vals_list=[values])
        self._restore_end(erp_id, values)

    def update(self, existing: ErpOrder, order: PlannedOrder) -> None:
        values = self._amount_and_dates(order)
        self._require_draft(existing)
        self._client.call(_MODEL, "write", ids=[existing.erp_id], vals=values)
        self._restore_end(existing.erp_id, values)

    def cancel(self, existing: ErpOrder) -> None:
        self._require_draft(existing)
        self._client.call(_MODEL, "action_cancel", ids=[existing.erp_id])

    def _search(self, domain: Sequence[object], fields: Sequence[str]) -> list[Row]:
        own = ["company_id", "=", self._company_id]
        return list(self._client.search(_MODEL, [own, *domain], fields))

    def _units(self, row: Row, product: Product, field: str) -> float:
        unit = row[self._catalog.unit_field(_MODEL)][0]
        return round(self._catalog.in_own_unit(product, row[field], unit), DIGITS)

    def _days(self, row: Row) -> tuple[date | None, date | None]:
        if not (times := _times(row)):
            return None, None
        # Work that ends at midnight ends on the day before.
        last = max(times[0], times[1] - timedelta(seconds=1))
        return self._clock.day_of(row["date_start"]), self._clock.day_of(encode_moment(last))

    def _work_centers(self, ids: list[int]) -> dict[int, set[str]]:
        domain, fields = [["production_id", "in", ids]], ["production_id", "workcenter_id"]
        steps = list(self._client.search("mrp.workorder", domain, fields)) if ids else []
        used = (step["workcenter_id"][0] for step in steps)
        centers = self._client.by_id("mrp.workcenter", used, ["code", "name"])
        names: dict[int, set[str]] = defaultdict(set)
        for step in steps:
            center = centers[step["workcenter_id"][0]]
            names[step["production_id"][0]] |= {center["name"], center["code"] or center["name"]}
        return names

    def _is_misfiled(self, row: Row, product: Product) -> bool:
        """A planner's choice among the product's bills stands."""
        bills = self._bills.of_type(product)
        return bool(bills) and not any(
            bill["id"] == link(row, "bom_id")
            and link(bill, "picking_type_id") in (None, link(row, "picking_type_id"))
            for bill in bills
        )

    def _amount_and_dates(self, order: PlannedOrder) -> dict[str, object]:
        # Without a unit, Odoo would take that of the bill of materials.
        unit = self._catalog.product(order.code).unit_id
        values = {"product_qty": order.quantity, self._catalog.unit_field(_MODEL): unit}
        if order.times:
            start, end = map(encode_moment, order.times)
            return {**values, "date_start": start, "date_finished": end}
        end_of_day = {"date_finished": self._clock.end_of(order.last_day)} if order.last_day else {}
        return {**values, "date_start": self._clock.start_of(order.day), **end_of_day}

    def _restore_end(self, erp_id: int, values: dict[str, object]) -> None:
        """Given a start, Odoo works out an end of its own, even if it is given one too."""
        if (end := values.get("date_finished")) and self._is_draft(erp_id):
            self._client.call(_MODEL, "write", ids=[erp_id], vals={"date_finished": end})

    def _require_draft(self, existing: ErpOrder) -> None:
        if not self._is_draft(existing.erp_id):
            raise NoLongerDraft(f"{existing.reference} is no longer a draft.")

    def _is_draft(self, erp_id: int) -> bool:
        """JSON-2 has no conditional write, so this must be the last call before one."""
        return bool(self._search([["id", "=", erp_id], ["state", "=", "draft"]], ["state"]))


def _times(row: Row) -> Times | None:
    start, end = row["date_start"], row["date_finished"]
    return (decode_moment(start), decode_moment(end or start)) if start else None
