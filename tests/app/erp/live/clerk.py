"""What people do in an ERP. Products go by their codes, and other records by their ids."""

from contextlib import AbstractContextManager
from dataclasses import dataclass
from datetime import date
from typing import Literal, Protocol


@dataclass(frozen=True)
class Order:
    id: int
    reference: str
    code: str
    quantity: float
    state: Literal["draft", "confirmed", "running", "done", "canceled"]
    day: date
    last_day: date
    parts: dict[str, float]
    warehouse: int
    written: object
    """Changes with every write."""


class Clerk(Protocol):
    flags: list[str]
    """How `lotwise erp` reaches the ERP."""
    drafts_without_a_bill: bool

    def add_product(
        self, code: str, *, by_weight: bool = False, customer_days: int = 0
    ) -> None: ...
    def add_supplier(self, code: str, days: int) -> None: ...
    def add_bill(self, code: str, parts: dict[str, float], makes: float = 1, days: int = 0) -> None:
        """A part may be a kit."""

    def add_kit(self, code: str, parts: dict[str, float]) -> None: ...
    def made_elsewhere(self, code: str) -> AbstractContextManager[int]:
        """Has the product made in a second warehouse, and gives that."""

    def seeing_own_sales_only(self) -> AbstractContextManager[None]: ...
    def add_stock(self, code: str, quantity: float) -> None: ...
    def sell(self, code: str, quantity: float, due: date | None) -> int: ...
    def ship(self, sale: int, quantity: float | None = None) -> None:
        """The rest stays open."""

    def close_sale(self, sale: int) -> None:
        """What has not been shipped never will be."""

    def buy(self, code: str, quantity: float, day: date) -> int: ...
    def receive(self, purchase: int) -> None: ...
    def orders(self, prefix: str) -> list[Order]: ...
    def change(self, order: int, quantity: float) -> None: ...
    def rename(self, order: int, reference: str) -> None: ...
    def confirm(self, order: int) -> None: ...
    def begin(self, order: int) -> None: ...
    def finish(self, order: int) -> None:
        """One that has begun."""

    def cancel(self, order: int) -> None: ...
