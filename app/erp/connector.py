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
    """What a customer still waits for. A kit that was sold appears as its parts."""

    code: str
    due: date
    quantity: float


@dataclass(frozen=True)
class Sale:
    """A confirmed sales line, delivered or not, with the quantity ordered and its due date."""

    code: str
    day: date
    quantity: float
    delivered: float = field(default=0.0, compare=False)


@dataclass(frozen=True)
class Movement:
    """Goods that are still to enter the stock, or to leave it. `day` is None if nobody knows."""

    code: str
    day: date | None
    quantity: float
    production_id: int | None = None
    """The production order that gives or takes them."""


@dataclass(frozen=True)
class OpenProduction:
    """An order that somebody has confirmed, and that is not finished."""

    erp_id: int
    reference: str
    code: str
    to_make: float
    to_receive: float
    """More than `to_make` if some units are made, and not yet booked into stock."""
    day: date | None
    last_day: date | None
    is_running: bool
    times: Times | None = None
    work_centers: frozenset[str] = frozenset()
    """Their codes and names."""


@dataclass(frozen=True)
class Commitments:
    """What will change the stock, sales apart. Nothing in it comes from a draft."""

    productions: list[OpenProduction]
    arrivals: list[Movement]
    """Purchases, by-products and transfers."""
    withdrawals: list[Movement]
    """Components of production orders, returns to suppliers and transfers."""


@dataclass(frozen=True)
class Bill:
    components: dict[str, float]
    """Units for one unit made. A component with no code goes by its name."""
    lead_days: float


@dataclass(frozen=True)
class WorkingHours:
    time_zone: str
    shifts: list[tuple[int, int, int]]
    """The weekday from 0 for Monday, and the first and last minute of that day."""
    time_off: list[Times]


@dataclass(frozen=True)
class PlannedOrder:
    """A production order as the plan wants it. `day` is the day on which it starts."""

    reference: str
    code: str
    quantity: float
    day: date
    times: Times | None = None
    """Local to the plant; only if the machine has a calendar."""
    last_day: date | None = None
    """The day on which it ends, if the plan says so. With `times`, it is their last."""

    def __post_init__(self) -> None:
        if self.times:
            object.__setattr__(self, "last_day", self.times[1].date())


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
    is_misfiled: bool = False
    """A draft whose bill is missing or withdrawn, or belongs to another warehouse."""


class Connector(Protocol):
    """Every method reads all pages, and raises ErpError if the ERP fails or would hide records."""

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

    def commitments(self, codes: Collection[str]) -> Commitments:
        """Whoever made them, and whatever their dates."""

    def bills(self, codes: Collection[str]) -> dict[str, Bill]:
        """The bill that a new order would get. A product with none is left out."""

    def obstacles(self, codes: Collection[str]) -> dict[str, str]:
        """Why no order can be drafted, as a sentence, for the products of which that is so."""

    def supplier_days(self, codes: Collection[str]) -> dict[str, float]:
        """The lead time of each product's first supplier, where one is known."""

    def working_hours(self, machines: Collection[str], since: datetime) -> dict[str, WorkingHours]:
        """Of the machines that the ERP knows by these codes or names."""

    def draft_states(self, codes: Collection[str], part_of_reference: str) -> dict[int, bool]:
        """By id, whether each order with this text is a draft. Canceled ones are left out."""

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
