"""What has happened since a plan was made."""

from typing import Annotated

from pydantic import Field

from models.schema import limits
from models.schema.calendar import LocalTime
from models.schema.fields import Id, Input, Text, Whole
from models.schema.overrides import Fields

PeriodCount = Annotated[int, Field(ge=0, le=limits.MAX_PERIODS), Whole]


class Update(Input):
    """Moves a plan's horizon on. Series given here are for the new horizon."""

    advance: PeriodCount = 1
    """Number of periods that have passed."""
    new_periods: Annotated[list[Id], Field(max_length=limits.MAX_PERIODS)] | None = None
    """Labels of the periods to add at the end, which repeat the last period's figures. By default,
    dates and numbered labels are continued so that the horizon keeps its length."""
    starts_at: LocalTime | None = None
    """A local time within the new first period, whose earlier working time is gone. If this is left
    out, the old one holds until its period has passed."""
    time_zone: Id | None = None
    """Replaces the request's `time_zone`."""
    freeze_periods: PeriodCount = 0
    """Number of periods, from the new first one, whose sequences stay as they were planned."""
    products: dict[Id, Fields] = Field(default_factory=dict)
    """By product, fields of a request's product to replace, such as a new `demand`. Once a period
    has passed, each needs its actual `initial_inventory` or `initial_backorder`, in units.
    Its `receipts` default to what is still on its way, the passed periods' orders included."""
    machines: dict[Id, Fields] = Field(default_factory=dict)
    """By machine, fields to replace. `initial_setup` defaults to the setup that was planned."""
    scenarios: Fields | None = None
    """Replaces the request's `scenarios`."""
    options: Fields = Field(default_factory=dict)
    """Options to replace."""
    name: Text | None = None
    """A label for the new plan; by default the old one."""
    external_ref: Text | None = None
    """The caller's own reference for the new plan."""
