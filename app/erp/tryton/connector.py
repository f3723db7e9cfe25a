"""Tryton behind the interface that all ERPs share."""

from collections.abc import Collection
from datetime import date, datetime

from app.erp.connector import (
    Bill,
    Commitments,
    Connection,
    Connector,
    ErpOrder,
    OpenOrder,
    PlannedOrder,
    Sale,
    WorkingHours,
)
from app.erp.tryton import bills, sales
from app.erp.tryton.company import enter_company
from app.erp.tryton.moves import pending_moves
from app.erp.tryton.productions import Productions
from app.erp.tryton.products import find_products, stock_on_hand, unit_steps
from app.erp.tryton.rpc import Record, Session
from app.erp.tryton.visibility import require_full_view

_ALWAYS_READ = ("product.product", "product.template", "stock.location", "stock.move", "production")


def connect(connection: Connection) -> Connector:
    session = Session(connection)
    try:
        company = enter_company(session, connection.company)
        require_full_view(session, *_ALWAYS_READ)
        return TrytonConnector(session, company)
    except BaseException:
        session.close()
        raise


class TrytonConnector:
    def __init__(self, session: Session, company: Record) -> None:
        self._session = session
        self._productions = Productions(session, company)

    def products(self, codes: Collection[str]) -> set[str]:
        return set(find_products(self._session, codes))

    def steps(self, codes: Collection[str]) -> dict[str, float]:
        return unit_steps(self._session, codes)

    def stock(self, codes: Collection[str]) -> dict[str, float]:
        return stock_on_hand(self._session, codes)

    def open_orders(self, codes: Collection[str]) -> list[OpenOrder]:
        require_full_view(self._session, "sale.sale", "sale.line")
        lines = sales.open_orders(self._session, codes)
        others = [m.goods for m in pending_moves(self._session, codes) if m.kind == "delivery"]
        return lines + [OpenOrder(m.code, m.day or date.today(), m.quantity) for m in others]

    def sales_history(self, codes: Collection[str], since: date) -> list[Sale]:
        require_full_view(self._session, "sale.sale", "sale.line")
        return sales.sales_history(self._session, codes, since)

    def commitments(self, codes: Collection[str]) -> Commitments:
        productions = self._productions.open(codes) if self._session.has("production") else []
        own_goods = {(production.erp_id, production.code) for production in productions}
        moves = list(pending_moves(self._session, codes))
        arrivals = [move.goods for move in moves if move.kind == "arrival"]
        return Commitments(
            productions,
            [goods for goods in arrivals if (goods.production_id, goods.code) not in own_goods],
            [move.goods for move in moves if move.kind == "withdrawal"],
        )

    def bills(self, codes: Collection[str]) -> dict[str, Bill]:
        return bills.bills(self._session, codes)

    def obstacles(self, codes: Collection[str]) -> dict[str, str]:
        return self._productions.obstacles(codes)

    def supplier_days(self, codes: Collection[str]) -> dict[str, float]:
        return bills.supplier_days(self._session, codes)

    def working_hours(self, machines: Collection[str], since: datetime) -> dict[str, WorkingHours]:
        """Tryton's work centers have none."""
        return {}

    def draft_states(self, codes: Collection[str], part_of_reference: str) -> dict[int, bool]:
        if not self._session.has("production"):
            return {}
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
        self._session.close()
