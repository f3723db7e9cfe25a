"""Months, ISO weeks and days, each numbered consecutively."""

from collections.abc import Sequence
from datetime import date

from models.history.schema import Unit

UNITS: tuple[Unit, ...] = ("day", "week", "month")
CYCLE: dict[Unit, float] = {"month": 12, "week": 365.25 / 7, "day": 7}
MEAN_DAYS: dict[Unit, float] = {"month": 365.25 / 12, "week": 7, "day": 1}


def number_of(day: date, unit: Unit) -> int:
    if unit == "month":
        return 12 * day.year + day.month - 1
    return (day.toordinal() - 1) // 7 if unit == "week" else day.toordinal()


def start_of(number: int, unit: Unit) -> date:
    if unit == "month":
        return date(number // 12, number % 12 + 1, 1)
    return date.fromordinal(7 * number + 1 if unit == "week" else number)


def label_of(number: int, unit: Unit) -> str:
    start = start_of(number, unit)
    if unit == "week":
        year, week, _ = start.isocalendar()
        return f"{year}-W{week:02}"
    return start.isoformat()[: 7 if unit == "month" else 10]


def spacing(days: Sequence[date]) -> Unit:
    """What each of these distinct, rising dates stands for: a month, a week or a day."""
    if len(days) < 3:
        return "day"
    if len({number_of(day, "month") for day in days}) == len(days) and (
        len({day.day for day in days}) == 1 or all(day.day >= 28 for day in days)
    ):
        return "month"
    return "week" if len({day.weekday() for day in days}) == 1 else "day"
