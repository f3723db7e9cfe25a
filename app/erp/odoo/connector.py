"""One company in Odoo, behind the interface that all ERPs share."""

from collections import defaultdict
from collections.abc import Collection
from datetime import date, datetime

from app.erp.connector import (
    Bill,
    Commitments,
    ErpError,
    ErpOrder,
    Movement,
    OpenOrder,
    PlannedOrder,
    Sale,
    WorkingHours,
)
from app.erp.odoo.bills import Bills
from app.erp.odoo.catalog import DIGITS, Catalog
from app.erp.odoo.client import OdooClient
from app.erp.odoo.clock import Clock
from app.erp.odoo.moves import Moves
from app.erp.odoo.productions import Productions
from app.erp.odoo.sales import sold_lines
from app.erp.odoo.work_centers import working_hours

_ALL_SALES = "sales_team.group_sale_salesman_all_leads"


class OdooConnector:
    def __init__(self, client: OdooClient, company_name: str | None) -> None:
        self._client = client
        user = client.call("res.users", "context_get")
        if not isinstance(user, dict) or "uid" not in user:
            raise ErpError("The server did not say whose key this is. Is it Odoo?")
        self._user_id, self._clock = user["uid"], Clock(user.get("tz"))
        self._company_id = company = self._find_company(company_name)
        # Odoo's record rules then hide the products of the user's other companies.
        client.context = {"allowed_company_ids": [company]}
        self._catalog = catalog = Catalog(client)
        self._bills = Bills(client, catalog, company)
        self._moves = Moves(client, catalog, self._clock, company)
        self._productions = Productions(client, catalog, self._bills, self._clock, company)

    def products(self, codes: Collection[str]) -> set[str]:
        return {product.code for product in self._catalog.look_up(codes).values()}

    def steps(self, codes: Collection[str]) -> dict[str, float]:
        return {p.code: self._catalog.step(p) for p in self._catalog.look_up(codes).values()}

    def stock(self, codes: Collection[str]) -> dict[str, float]:
        products = self._catalog.look_up(codes)
        domain = [
            ["company_id", "=", self._company_id],
            ["product_id", "in", list(products)],
            ["location_id.usage", "=", "internal"],
            ["owner_id", "=", False],  # Consigned goods are somebody else's.
        ]
        totals: dict[str, float] = defaultdict(float)
        for quant in self._client.search("stock.quant", domain, ["product_id", "quantity"]):
            totals[products[quant["product_id"][0]].code] += quant["quantity"]
        return {code: round(total, DIGITS) for code, total in totals.items()}

    def open_orders(self, codes: Collection[str]) -> list[OpenOrder]:
        self._require_all_sales()
        moves = self._moves.pending(codes)
        return [OpenOrder(m.code, m.day, m.quantity) for m in moves if m.kind == "delivery"]

    def sales_history(self, codes: Collection[str], since: date) -> list[Sale]:
        self._require_all_sales()
        lines = sold_lines(self._client, self._catalog, self._clock, self._company_id, codes, since)
        parts = self._moves.of_sold_kits(codes, since)
        return [*lines, *(Sale(m.code, m.day, m.quantity, m.quantity * m.is_done) for m in parts)]

    def commitments(self, codes: Collection[str]) -> Commitments:
        productions = self._productions.open(codes)
        own_goods = {(production.erp_id, production.code) for production in productions}
        by_kind = defaultdict(list)
        for move in self._moves.pending(codes):
            if move.kind != "arrival" or (move.production_id, move.code) not in own_goods:
                movement = Movement(move.code, move.day, move.quantity, move.production_id)
                by_kind[move.kind].append(movement)
        return Commitments(productions, by_kind["arrival"], by_kind["withdrawal"])

    def bills(self, codes: Collection[str]) -> dict[str, Bill]:
        return self._bills.exploded(codes)

    def obstacles(self, codes: Collection[str]) -> dict[str, str]:
        return self._bills.obstacles(codes)

    def supplier_days(self, codes: Collection[str]) -> dict[str, float]:
        return self._bills.supplier_days(codes)

    def working_hours(self, machines: Collection[str], since: datetime) -> dict[str, WorkingHours]:
        return working_hours(self._client, self._company_id, machines, since)

    def draft_states(self, codes: Collection[str], part_of_reference: str) -> dict[int, bool]:
        return self._productions.draft_states(codes, part_of_reference)

    def production_orders(self, reference_prefix: str) -> list[ErpOrder]:
        return self._productions.starting_with(reference_prefix)

    def create_draft(self, order: PlannedOrder) -> None:
        self._productions.create(order)

    def update_draft(self, existing: ErpOrder, order: PlannedOrder) -> None:
        self._productions.update(existing, order)

    def cancel_draft(self, existing: ErpOrder) -> None:
        self._productions.cancel(existing)

    def close(self) -> None:
        self._client.close()

    def _find_company(self, name: str | None) -> int:
        if name is None:
            user = self._client.by_id("res.users", [self._user_id], ["company_id"])[self._user_id]
            return int(user["company_id"][0])
        for company in self._client.search("res.company", [["name", "=", name]], ["name"]):
            return int(company["id"])
        raise ErpError(f"The key's user has no company '{name}' in Odoo.")

    def _require_all_sales(self) -> None:
        """Odoo would hide other people's orders, and not refuse."""
        call = self._client.call
        if call("res.users", "has_group", ids=[self._user_id], group_ext_id=_ALL_SALES) is not True:
            raise ErpError(
                "The key's user cannot see all sales orders. In Odoo, set their access to Sales "
                "to 'User: All Documents'."
            )
