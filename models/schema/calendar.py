"""When a machine works. All days and times are local to the request's `time_zone`."""

from typing import Annotated, Literal

from pydantic import Field

from models.schema.fields import Id, Input

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
Day = Id
ClockTime = Id
LocalTime = Id


class Shift(Input):
    """Working time in every week. It may cross midnight, and belongs to the day of its start."""

    days: Annotated[list[Weekday], Field(min_length=1)]
    """The days on which it starts."""
    start: ClockTime
    """A time of day, such as `06:00`."""
    end: ClockTime
    """A time of day; on the next day unless it is after `start`."""


class Stretch(Input):
    """A stretch of time that comes once."""

    start: LocalTime
    """A day and time, such as `2027-01-09T06:00`."""
    end: LocalTime
    """A later day and time."""


class Calendar(Input):
    """A machine's working time, which gives its capacity and the times of its orders."""

    shifts: list[Shift] = Field(default_factory=list)
    """The shifts of every week."""
    closed: list[Day] = Field(default_factory=list)
    """Days on which none of `shifts` starts, such as `2027-01-01`."""
    holidays: Id | None = None
    """A country, such as `DE`, or a region of one, such as `DE-BY`. Its public holidays are closed
    days."""
    extra_shifts: list[Stretch] = Field(default_factory=list)
    """Regular working time that comes once, also on a closed day."""
    maintenance: list[Stretch] = Field(default_factory=list)
    """Times at which the machine does no work."""
