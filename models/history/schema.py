"""Demand as proposed from its history."""

from typing import Literal

from pydantic import Field

from models.schema.distributions import Demand
from models.schema.request import Correlation
from models.schema.result import Output, PlanWarning

Unit = Literal["month", "week", "day"]
Quality = Literal["good", "fair", "poor"]


class Fit(Output):
    """How well a distribution describes a product's past. Errors are one period ahead."""

    quality: Quality
    """How far to trust the proposal."""
    description: str
    """The pattern found and the reason for the quality, in plain words."""
    observations: int
    """Past periods used: those with a value, from the product's introduction on."""
    mean: float
    """Mean units a period over the coming periods."""
    zero_share: float
    """Share (0 to 1) of the periods used that had no demand."""
    trend: float
    """Change in units a period, which fades over the horizon; 0 without a trend."""
    seasonal: bool
    """Whether a yearly pattern, or for days a weekly one, is applied."""
    coverage: float | None
    """Share (0 to 1) of past periods within their 80 % range; null if there are too few."""
    relative_error: float | None
    """Mean absolute error as a share of mean demand; null if there are too few periods."""


class ProductProposal(Output):
    """One product's past and proposed demand."""

    id: str
    """The product."""
    demand: Demand
    """As a product's `demand` in a request."""
    history: list[float | None]
    """Units in each of `history_periods`, net of returns; null where not known."""
    fit: Fit
    """The quality of the proposal."""


class Proposal(Output):
    """Demand for the coming periods."""

    period: Unit
    """The length of the periods into which the history was summed."""
    periods: list[str]
    """Labels of the coming periods."""
    history_periods: list[str]
    """Labels of the past periods."""
    products: list[ProductProposal]
    """In the order of their first appearance."""
    correlation: Correlation
    """As `scenarios.correlation` in a request."""
    history: dict[str, list[float]]
    """As `scenarios.history`: the past periods in which all these products have a value."""
    columns: dict[str, str] = Field(default_factory=dict)
    """How the file was read: its `sheet`, `layout`, and `product`, `date` and `quantity` column."""
    warnings: list[PlanWarning]
    """What was left out or assumed."""
