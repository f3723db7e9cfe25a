"""When a machine works. All days and times are local to the request's `time_zone`."""

from collections.abc import Callable
from datetime import timedelta
from typing import Annotated, Literal, get_args

from pydantic import AfterValidator, Field

from models.schema import limits
from models.schema.fields import Id, Input
from models.schema.local_time import read_clock, read_day, read_time


def _readable_by(reader: Callable[[str], object]) -> AfterValidator:
    """Keeps the text as it was written."""

    def checked(text: str) -> str:
        reader(text)
        return text

    return AfterValidator(checked)


def _read_start(text: str) -> None:
    if read_clock(text) == timedelta(days=1):
        raise ValueError("must be before 24:00; write 00:00, and name the next day")


Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = get_args(Weekday)
_Text = Annotated[str, Field(max_length=limits.MAX_TEXT_LENGTH)]
Day = Annotated[_Text, _readable_by(read_day)]
ClockTime = Annotated[_Text, _readable_by(read_clock)]
LocalTime = Annotated[_Text, _readable_by(read_time)]


class Shift(Input):
    """Working time in every week. It may cross midnight, and belongs to the day of its start."""

    days: Annotated[list[Weekday], Field(min_length=1, max_length=len(WEEKDAYS))]
    """The days on which it starts."""
    start: Annotated[ClockTime, _readable_by(_read_start)]
    """A time of day, such as `06:00`."""
    end: ClockTime
    """A time of day up to `24:00`; on the next day unless it is after `start`."""


class Stretch(Input):
    """A stretch of time that comes once."""

    start: LocalTime
    """A day and time, such as `2027-01-09T06:00`."""
    end: LocalTime
    """A later day and time."""


class Calendar(Input):
    """A machine's working time, which gives its capacity and the times of its orders."""

    shifts: list[Shift] = Field(default_factory=list, max_length=limits.MAX_SHIFTS)
    """The shifts of every week."""
    closed: list[Day] = Field(default_factory=list, max_length=limits.MAX_CLOSED_DAYS)
    """Days on which none of `shifts` starts, such as `2027-01-01`."""
    holidays: Id | None = None
    """A country, such as `DE`, or a region of one, such as `DE-BY`. Its public holidays are closed
    days."""
    extra_shifts: list[Stretch] = Field(default_factory=list, max_length=limits.MAX_STRETCHES)
    """Regular working time that comes once, also on a closed day."""
    maintenance: list[Stretch] = Field(default_factory=list, max_length=limits.MAX_STRETCHES)
    """Times at which the machine does no work."""
