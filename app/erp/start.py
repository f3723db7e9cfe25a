"""Decides the moment from which a plant is planned."""

from datetime import date, datetime, time, timedelta
from typing import Any, Literal

from app.erp.horizon import move
from models.history.merging import periods_of
from models.schema import PlanWarning
from models.schema.document import Node
from models.schema.local_time import Zone, midnight, zone_names
from models.schema.periods import DAY, own_days

# A day and time, a day, or the next time that the clock shows this.
Start = Literal["today"] | datetime | date | time
_HOUR = timedelta(hours=1)


def plant_clock(plant: dict[str, Any], moment: datetime) -> datetime:
    """A plant that has neither a time zone nor calendars goes by this machine's clock."""
    root = Node(plant)
    has_calendar = any(machine["calendar"].given for machine in root["machines"].elements())
    name = root["time_zone"].text or ("UTC" if has_calendar else None)
    if name in zone_names():
        return Zone(name).clock(int(moment.timestamp()))
    return moment.astimezone().replace(tzinfo=None, microsecond=0)


def starting(
    plant: dict[str, Any], now: datetime, start: Start | None
) -> tuple[dict[str, Any], list[PlanWarning]]:
    """The plant with its `starts_at`. Its periods move only if a start is given."""
    clock = plant_clock(plant, now)
    wanted = _wanted(plant, clock, start or "today")
    warnings: list[PlanWarning] = []
    if start is not None:
        plant, warnings = move(plant, wanted.date())
    labels = periods_of(plant)
    first, last = (own_days(labels) or [(date.max, date.max)])[0]
    if start is None and last < wanted.date():
        wanted = clock  # in the period's last hour, the next full one is too late
    if last < max(wanted, clock).date():
        message = f"The first period, {labels[0]}, is over, but the stock is today's."
        warnings.append(PlanWarning(code="first_period_over", periods=labels[:1], message=message))
    text = f"{wanted:%Y-%m-%dT%H:%M}"
    stated = (Node(plant)["starts_at"].text or "").replace(" ", "T")
    if midnight(first) < wanted and wanted.date() <= last and stated < text:
        plant = plant | {"starts_at": text}
    return plant, warnings


def _wanted(plant: dict[str, Any], clock: datetime, start: Start) -> datetime:
    if isinstance(start, datetime):
        return plant_clock(plant, start) if start.tzinfo else start
    if isinstance(start, time):
        today = datetime.combine(clock, start)
        return today if today >= clock else today + DAY
    if isinstance(start, date) and start != clock.date():
        return midnight(start)
    # The next full hour, so that a run repeated a little later gives the same plan.
    return clock.replace(minute=0, second=0) + _HOUR
