"""When orders run: their dates, and with a calendar their times."""

from collections.abc import Iterable, Iterator

from models.arrays import Floats
from models.plant.dates import days_within, period_dates
from models.plant.plant import Plant
from models.schema import PlanWarning, Request


def date_warnings(request: Request) -> Iterator[PlanWarning]:
    yield from ()


class Timetable:
    def __init__(self, request: Request, plant: Plant) -> None:
        self._plant, self._dates = plant, period_dates(plant.periods)

    def columns(self, machine: int, period: int, clock: Floats) -> dict[str, Iterable[object]]:
        """The fields of one sequence's orders that tell when they run.

        `clock` [lots, 2] has the minutes at which each starts and ends, overtime included. Its
        changeover fills the time since the one before.
        """
        dates = self._dates[period] if self._dates else None
        # Overtime lengthens the working days, and adds none.
        working = max(self._plant.arrays.capacity[machine, period], clock[-1, 1]) or 1.0
        shares = (clock / working).tolist()
        days = [days_within(dates, *own) if dates else (None, None) for own in shares]
        first_day, last_day = dates or (None, None)
        return {
            "period_start": [first_day] * len(clock),
            "period_end": [last_day] * len(clock),
            "start_date": [start for start, _ in days],
            "end_date": [end for _, end in days],
        }
