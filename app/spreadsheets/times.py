"""Reads times of day, days with a time, and days of the week, as people and Excel write them."""

import re
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from app.spreadsheets.dates import DateReader
from app.spreadsheets.sheets import Cell, name_key, read_text
from models.schema.calendar import WEEKDAYS
from models.schema.document import shown
from models.schema.local_time import read_time

_DAY = 24 * 60
_CLOCK = re.compile(
    r"(?P<hour>\d\d?)(?:[:.h]?(?P<minute>[0-5]\d)(?::00(?:[.,]0+)?)?)? ?"
    r"(?:(?P<half>[ap])\.?m\.?|h|uhr)?",
    re.ASCII,
)
_DAY_AND_CLOCK = re.compile(r"(.+?)(?:(?<=\d)t|[ ,]+)(\d\d?(?::\d\d.*| ?[ap]\.?m\.?))")
_WITH_SECONDS_OR_OFFSET = re.compile(
    r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(:(?!00)\d\d|[\d:.]*(Z|[+-]\d\d:\d\d))"
)
_SERIAL = re.compile(r"\d{5}([.,]\d+)", re.ASCII)
# Excel shows 24:00 as the midnight of its first day.
_EXCEL_DAY_ONE = datetime(1900, 1, 1)
# English and German. Other languages' short forms clash with these.
_DAY_NAMES = (
    "monday montag",
    "tuesday dienstag",
    "wednesday weds mittwoch",
    "thursday donnerstag",
    "friday freitag",
    "saturday samstag",
    "sunday sonntag",
)
_DAY_GROUPS = {
    **dict.fromkeys(("daily", "everyday", "all", "alldays"), WEEKDAYS),
    "weekdays": WEEKDAYS[:5],
    **dict.fromkeys(("weekend", "weekends"), WEEKDAYS[5:]),
}
_THROUGH = re.compile(r" ?[-\u2013\u2014] ?| (?:to|through|bis) ")


def read_clock(cell: Cell) -> str:
    """A time of day, from 00:00 to 24:00."""
    if cell.quoted:
        return cell.text
    if (minutes := _minutes(cell)) is None:
        raise cell.error(f"'{_seen(cell)}' is not a time of day; write it like 06:00 or 22:30")
    return f"{minutes // 60:02}:{minutes % 60:02}"


def _seen(cell: Cell) -> str:
    return shown(cell.text if cell.duration is None else str(cell.duration))


def _minutes(cell: Cell) -> int | None:
    """Since midnight; None if the cell is no time of day."""
    if cell.duration is not None:
        minutes, seconds = divmod(round(cell.duration.total_seconds()), 60)
        return minutes if 0 <= minutes <= _DAY and not seconds else None
    cell.require_value()
    if cell.value == _EXCEL_DAY_ONE:
        return _DAY
    if isinstance(cell.value, int | float) and (0 < cell.value <= 1 or cell.value % 1):
        # A time that has lost its format is a share of a day. But 1 may be an hour or the whole
        # day, and 6.3 may be 06:30 or 06:18.
        minutes = round(cell.value * _DAY)
        is_round = minutes % 5 == 0 and abs(cell.value * _DAY - minutes) < 0.01
        return minutes if 0 < minutes < _DAY and is_round else None
    return _clock_minutes(cell.text.lower())


def _clock_minutes(text: str) -> int | None:
    if not (parts := _CLOCK.fullmatch(text)):
        return None
    hour = int(parts["hour"])
    if parts["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + 12 * (parts["half"] == "p")
    minutes = 60 * hour + int(parts["minute"] or 0)
    return minutes if minutes <= _DAY else None


def read_day(cell: Cell, dates: DateReader) -> date:
    moment = dates.read(cell)
    if moment.unit != "day":
        raise cell.error(f"'{_seen(cell)}' is a {moment.unit}; write a day, like 2027-01-31")
    return moment.start


def read_start(cell: Cell, dates: DateReader) -> str:
    """A day and time, as a request states it. A day alone starts at midnight."""
    if _is_exact(cell):
        return cell.text
    day, minutes = _day_and_minutes(cell, dates)
    return _local_time(day, minutes or 0)


def read_end(cell: Cell, dates: DateReader, start: str | None) -> str | None:
    """As ``read_start``. A time alone is the next such time after the start, if that is known."""
    if _is_exact(cell):
        return cell.text
    if (minutes := _minutes(cell)) is not None:
        if start is None:
            return None
        try:
            began = read_time(start)
        except ValueError:
            raise cell.error("needs its day, since the start has none") from None
        is_next_day = minutes <= 60 * began.hour + began.minute
        return _local_time(began.date(), minutes + _DAY * is_next_day)
    day, minutes = _day_and_minutes(cell, dates)
    if minutes is None:
        raise cell.error(f"has no time of day; to include all of that day, write {day} 24:00")
    return _local_time(day, minutes)


def _is_exact(cell: Cell) -> bool:
    return cell.quoted or bool(_WITH_SECONDS_OR_OFFSET.fullmatch(cell.text))


def _local_time(day: date, minutes: int) -> str:
    return (datetime.combine(day, time()) + timedelta(minutes=minutes)).isoformat("T", "minutes")


def _day_and_minutes(cell: Cell, dates: DateReader) -> tuple[date, int | None]:
    fault = cell.error(f"'{_seen(cell)}' is not a day and time; write it like 2027-01-09 06:00")
    if cell.duration is not None or _minutes(cell) is not None:
        raise fault
    if isinstance(cell.value, datetime):
        since = cell.value - datetime.combine(cell.value, time())
        shows_time = "h" in re.sub(r'\[.*?\]|".*?"', "", cell.number_format.lower())
        return cell.value.date(), round(since.total_seconds() / 60) if since or shows_time else None
    if serial := _SERIAL.fullmatch(cell.text):
        return read_day(cell, dates), round(float(serial[1].replace(",", ".")) * _DAY)
    if not (parts := _DAY_AND_CLOCK.fullmatch(cell.text.lower())):
        return read_day(cell, dates), None
    if (minutes := _clock_minutes(parts[2])) is None:
        raise fault
    return read_day(replace(cell, value=parts[1]), dates), minutes


def read_weekdays(cell: Cell) -> list[str]:
    """Days and ranges of them, such as `Mon-Thu, Sat`. A range may pass Sunday."""
    text = read_text(cell).casefold()
    if name_key(text) in _DAY_GROUPS:
        return list(_DAY_GROUPS[name_key(text)])
    days: list[str] = []
    for part in re.split(r"(?:[ ,;/+&]|\b(?:and|und)\b)+", _THROUGH.sub("-", text).strip(",;")):
        ends = [_weekday(word) for word in part.split("-")]
        first, last = ends[0], ends[-1]
        if first is None or last is None or len(ends) > 2:
            raise cell.error(
                f"'{shown(cell.text)}' is not days of the week; write them like Mon-Fri or Mon, Wed"
            )
        days += (WEEKDAYS[(first + step) % 7] for step in range((last - first) % 7 + 1))
    return days


def _weekday(word: str) -> int | None:
    word = word.rstrip(".")
    for index, names in enumerate(_DAY_NAMES):
        if len(word) >= 2 and any(name.startswith(word) for name in names.split()):
            return index
    return None
