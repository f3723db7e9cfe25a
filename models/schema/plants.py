"""A plant without a horizon, and the short request that plans one."""

from typing import Annotated

from pydantic import Field

from models.schema.calendar import LocalTime
from models.schema.fields import Id, Input, Series, Text, Whole
from models.schema.overrides import Fields
from models.schema.request import Machine, Options, Product, Scenarios

MAX_REVISION = 2**31 - 1


class PlantDefinition(Input):
    """What changes seldom. Products need no `demand`; a list ties jobs to its number of periods."""

    name: Text | None = None
    """A label for people."""
    currency: Text | None = None
    """A label for the unit of every cost."""
    time_zone: Id = "UTC"
    """Of the calendars: an IANA name, such as `Europe/Berlin`."""
    products: Annotated[list[Product], Field(min_length=1)]
    """What is made. Each product needs a machine that makes it."""
    machines: Annotated[list[Machine], Field(min_length=1)]
    """What makes the products, with the changeovers."""
    warehouse_capacity: Series | None = None
    """Most units in stock at a period's end, all products together."""
    scenarios: Scenarios = Field(default_factory=Scenarios)
    """The futures to plan for, unless a job gives its own."""
    options: Options = Field(default_factory=Options)
    """Time limit, gap and method, unless a job gives its own."""


class PlantJob(Input):
    """A request for a stored plant: the horizon, and today's stock and demand."""

    plant_id: Id
    """The stored plant's `id`."""
    plant_revision: Annotated[int, Field(ge=1, le=MAX_REVISION), Whole] | None = None
    """The revision to plan; by default the newest."""
    periods: Annotated[list[Id], Field(min_length=1)]
    """Unique labels, in order, such as `2027-01`, `2027-W05` or `2027-01-04`."""
    time_zone: Id | None = None
    """Replaces the plant's `time_zone`."""
    starts_at: LocalTime | None = None
    """A local time within the first period, such as `2027-01-05T14:00`. Its earlier working time
    is gone."""
    products: dict[Id, Fields] = Field(default_factory=dict)
    """By product, fields of a `Product` to replace, such as `initial_inventory`, `demand` and
    `firm_orders`."""
    machines: dict[Id, Fields] = Field(default_factory=dict)
    """By machine, fields of a `Machine` to replace, such as `initial_setup`."""
    warehouse_capacity: Series | None = None
    """Replaces the plant's `warehouse_capacity`."""
    scenarios: Fields | None = None
    """Replaces the plant's `scenarios`."""
    options: Fields = Field(default_factory=dict)
    """Options to replace."""
    name: Text | None = None
    """A label for the plan; by default the plant's."""
    external_ref: Text | None = None
    """The caller's own reference."""
