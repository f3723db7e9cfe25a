"""What Lotwise needs of an ERP.

Products go by their codes, and every quantity is in the product's own unit of stock.
"""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import Protocol

Times = tuple[datetime, datetime]  # start and end, each with its offset


class ErpError(Exception):
    """The ERP could not be reached, or refused. The message is for the user and has no secret."""


class NoLongerDraft(ErpError):
    """Somebody confirmed, canceled or removed the order after it was read; it was left alone."""


@dataclass(frozen=True)
class Connection:
    url: str
    database: str | None
    user: str | None
    secret: str = field(repr=False)
    company: str | None = None
    """The company's name. Without it, the user's own company."""
    timeout_seconds: float = 60.0


@dataclass(frozen=True)
class OpenOrder:
    """A confirmed sales line. `quantity` is what was ordered less what was delivered, above 0."""

    code: str
    due: date
    quantity: float


@dataclass(frozen=True)
class Sale:
    """A confirmed sales line, delivered or not, with the quantity ordered and its due date."""

    code: str
    day: date
    quantity: float


@dataclass(frozen=True)
class PlannedOrder:
    """A production order as the plan wants it. `day` is the day on which it starts."""

    reference: str
    code: str
    quantity: float
    day: date
    times: Times | None = None
    """Local to the plant; only if the machine has a calendar."""


@dataclass(frozen=True)
class ErpOrder:
    """A production order as the ERP has it."""

    erp_id: int
    reference: str
    code: str
    quantity: float
    day: date | None
    is_draft: bool
    times: Times | None = None
    """From an ERP that keeps times."""
    last_day: date | None = None
    """From an ERP that keeps only days."""


class Connector(Protocol):
    """Every method reads all pages, and raises ErpError when the ERP fails."""

    def products(self, codes: Collection[str]) -> set[str]:
        """The codes that exist. A code that several products share is an error."""

    def steps(self, codes: Collection[str]) -> dict[str, float]:
        """The finest quantity that each product's unit holds, such as 1 or 0.001."""

    def stock(self, codes: Collection[str]) -> dict[str, float]:
        """Units on hand in the company's own storage. A product with none may be left out."""

    def open_orders(self, codes: Collection[str]) -> list[OpenOrder]:
        """What customers still wait for, overdue or not."""

    def sales_history(self, codes: Collection[str], since: date) -> list[Sale]:
        """The lines due on `since` or later."""

    def production_orders(self, reference_prefix: str) -> list[ErpOrder]:
        """Orders whose reference starts with exactly this text, except canceled ones."""

    def create_draft(self, order: PlannedOrder) -> None:
        """Creates it, reference included, in one transaction. Never retried: it may have worked."""

    def update_draft(self, existing: ErpOrder, order: PlannedOrder) -> None:
        """Sets quantity and dates. Checks the state just before, and raises NoLongerDraft."""

    def cancel_draft(self, existing: ErpOrder) -> None:
        """Checks the state just before, and raises NoLongerDraft."""

    def close(self) -> None:
        """Ends the session and closes the connection."""
