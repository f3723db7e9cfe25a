"""Tryton behind the interface that all ERPs share."""

from collections.abc import Collection
from datetime import date

from app.erp.connector import Connection, Connector, ErpOrder, OpenOrder, PlannedOrder, Sale
from app.erp.tryton import sales
from app.erp.tryton.company import enter_company
from app.erp.tryton.productions import Productions
from app.erp.tryton.products import find_products, stock_on_hand, unit_steps
from app.erp.tryton.rpc import Record, Session


def connect(connection: Connection) -> Connector:
    session = Session(connection)
    try:
        return TrytonConnector(session, enter_company(session, connection.company))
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
        return sales.open_orders(self._session, codes)

    def sales_history(self, codes: Collection[str], since: date) -> list[Sale]:
        return sales.sales_history(self._session, codes, since)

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
