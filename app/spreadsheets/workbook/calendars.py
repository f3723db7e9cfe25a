"""A machine's calendar: its shifts, its closed days, and stretches of time that come once."""

import re
from abc import abstractmethod
from collections.abc import Callable, Iterable, Iterator
from datetime import date, timedelta
from functools import partial
from typing import Any, ClassVar, TypeVar

from app.spreadsheets import times
from app.spreadsheets.output_sheets import TEXT_FORMAT, Column, OutputSheet
from app.spreadsheets.sheets import Row, Sheet, name_key
from app.spreadsheets.workbook.builder import Path, RequestBuilder
from app.spreadsheets.workbook.headings import Body, find_body
from app.spreadsheets.workbook.table import Document, Escape, Table, quote
from models.schema.calendar import WEEKDAYS

Item = TypeVar("Item")

_LONGEST_CLOSURE = timedelta(days=366)
_LABELS = ("shift", "name", "reason")  # columns that are only for people
_CLOCK = re.compile(r"\d\d:\d\d")
_LOCAL_TIME = re.compile(r"\d{4}-\d\d-\d\dT([01]\d|2[0-3]):\d\d")


def _column(name: str, note: str, required: bool = True) -> Column:
    return Column(name, note, TEXT_FORMAT, required=required)


def written_time(text: str) -> str:
    """A time, or a day and time, so that it reads back unchanged."""
    is_plain = _CLOCK.fullmatch(text) or _LOCAL_TIME.fullmatch(text)
    return text.replace("T", " ") if is_plain else quote(text)


def _runs(items: Iterable[Item], follows: Callable[[Item, Item], bool]) -> list[list[Item]]:
    """The items in their order. ``follows`` is given a run's last item and the next one."""
    runs: list[list[Item]] = []
    for item in items:
        if runs and follows(runs[-1][-1], item):
            runs[-1].append(item)
        else:
            runs.append([item])
    return runs


class CalendarTable(Table):
    """Each row adds to one of a calendar's lists."""

    columns: ClassVar[tuple[Column, ...]]

    @property
    def headings(self) -> list[str]:
        return ["machine", *(column.name for column in self.columns)]

    @abstractmethod
    def _items(self, body: Body, row: Row) -> list[Any]:
        """What a row states, with None in place of a faulty cell."""

    @abstractmethod
    def _rows(self, items: list[Any]) -> Iterator[list[str | None]]: ...

    def read(self, sheet: Sheet, builder: RequestBuilder) -> None:
        body = find_body(sheet, self.headings, builder)
        needed = [column.name for column in self.columns if column.required]
        if not body.rows or not body.require(needed):
            return
        body.others = [cell for cell in body.others if name_key(cell.text) not in _LABELS]
        body.refuse_others(self.headings)
        body.refuse_unheaded()
        lists: dict[Path, list[Any]] = {}
        for row in body.rows:
            items, first = self._items(body, row), body.cell(row, needed[0])
            for path in self.places(self.key_cells(body, row), builder):
                if path not in lists:
                    builder.put(path, lists.setdefault(path, []), row.filled[0])
                builder.grow(len(items) * len(needed))
                for index in range(len(lists[path]), len(lists[path]) + len(items)):
                    builder.origins[(*path, index)] = first
                    builder.origins |= {(*path, index, n): body.cell(row, n) for n in needed}
                lists[path] += items

    def write(self, document: Document, escape: Escape) -> OutputSheet:
        sheet = self.new_sheet(self.columns)
        sheet.rows = [
            [*keys, *row]
            for keys, items in self.walk(document, escape)
            for row in self._rows(items)
        ]
        return sheet


class Shifts(CalendarTable):
    columns = (
        _column("days", "The days on which the shift starts, such as Mon-Fri or Mon, Wed."),
        _column("start", "A time of day, such as 06:00."),
        _column("end", "A time of day; on the next day unless it is after the start."),
    )

    def _items(self, body: Body, row: Row) -> list[Any]:
        attempt = body.builder.faults.attempt
        clocks = {
            name: attempt(times.read_clock, body.cell(row, name)) for name in ("start", "end")
        }
        return [{"days": attempt(times.read_weekdays, body.cell(row, "days")), **clocks}]

    def _rows(self, items: list[Any]) -> Iterator[list[str | None]]:
        number = WEEKDAYS.index
        for shift in items:
            runs = _runs(shift["days"], lambda last, day: number(day) == number(last) + 1)
            days = ", ".join(run[0] if len(run) == 1 else f"{run[0]}-{run[-1]}" for run in runs)
            yield [days.title(), written_time(shift["start"]), written_time(shift["end"])]


class ClosedDays(CalendarTable):
    columns = (
        _column("day", "A day on which no shift starts, such as 2027-12-24."),
        _column("last day", "For several days in a row: the last one that is closed.", False),
    )

    def _items(self, body: Body, row: Row) -> list[Any]:
        faults = body.builder.faults
        read = partial(faults.attempt, partial(times.read_day, dates=body.builder.dates))
        first, until = read(body.cell(row, "day")), body.filled(row, "last day")
        last = read(until) if until else first
        if first is None or last is None:
            return []
        if until and not timedelta() <= last - first <= _LONGEST_CLOSURE:
            faults.add(until.address, f"must be within a year from {first}, and not before it")
            return []
        return [str(first + timedelta(days)) for days in range((last - first).days + 1)]

    def _rows(self, items: list[Any]) -> Iterator[list[str | None]]:
        def follows(last: date, day: date) -> bool:
            # A new row each year keeps every row within the longest closure.
            return (day - last).days == 1 and day.year == last.year

        for run in _runs(map(date.fromisoformat, items), follows):
            yield [str(run[0]), str(run[-1]) if len(run) > 1 else None]


class Stretches(CalendarTable):
    columns = (
        _column("start", "A day and time, such as 2027-01-09 06:00."),
        _column("end", "A later day and time, or only a time if it is within 24 hours."),
    )

    def _items(self, body: Body, row: Row) -> list[Any]:
        attempt, dates = body.builder.faults.attempt, body.builder.dates
        start = attempt(partial(times.read_start, dates=dates), body.cell(row, "start"))
        end = attempt(partial(times.read_end, dates=dates, start=start), body.cell(row, "end"))
        return [{"start": start, "end": end}] if start is not None and end is not None else []

    def _rows(self, items: list[Any]) -> Iterator[list[str | None]]:
        for stretch in items:
            yield [written_time(stretch["start"]), written_time(stretch["end"])]
