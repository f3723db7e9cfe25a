"""Reads days, weeks and months as people and ERP systems write them."""

import re
import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import Literal

from app.spreadsheets.sheets import Cell
from models.schema.document import shown

DateOrder = Literal["dmy", "mdy", "ymd"]
Unit = Literal["day", "week", "month"]

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_TIME = re.compile(r"[t ,]+\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[+-]\d\d(:?\d\d)?)?$")
_WEEKDAY = re.compile(r"^(mon|tues?|wed(nes)?|thu(rs)?|fri|sat(ur)?|sun)(day)?[.,]* ")
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th)\b")
_WEEK_WORDS = ("w", "wk", "week", "cw", "kw")
_SPELLING = re.compile(r"[a-z0-9][a-z0-9 ,./'-]{3,39}")
_YEARS = range(1900, 2200)
_EXCEL_EPOCH = date(1899, 12, 30)
_SERIALS = range(20_000, 80_000)  # 1954 to 2119


@dataclass(frozen=True, order=True, slots=True)
class Moment:
    """A day, an ISO week or a month."""

    start: date
    unit: Unit = "day"

    @property
    def label(self) -> str:
        """As a request names a period: 2027-01-04, 2027-W05 or 2027-01."""
        if self.unit == "week":
            year, week, _ = self.start.isocalendar()
            return f"{year}-W{week:02}"
        return self.start.isoformat()[: 7 if self.unit == "month" else 10]


def _moment(unit: Unit, year: str, part: str | int, day: str = "1") -> Moment | None:
    full_year = int(year) + ((2000 if int(year) < 70 else 1900) if len(year) == 2 else 0)
    if full_year not in _YEARS or len(str(part)) > 2 or len(day) > 2:
        return None
    try:
        if unit == "week":
            return Moment(date.fromisocalendar(full_year, int(part), 1), unit)
        return Moment(date(full_year, int(part), int(day)), unit)
    except ValueError:
        return None


def _month_number(word: str) -> int | None:
    fitting = [
        number
        for number, names in enumerate(_MONTH_NAMES, 1)
        if len(word) >= 3 and any(name.startswith(word) for name in names.split())
    ]
    return fitting[0] if len(fitting) == 1 else None


def _with_word(word: str, numbers: list[str]) -> Moment | None:
    if len(numbers) == 2 and len(numbers[0]) == 4:
        numbers = numbers[::-1]
    if len(numbers) == 2 and len(numbers[1]) == 4 and word in (*_WEEK_WORDS, "m"):
        return _moment("month" if word == "m" else "week", numbers[1], numbers[0])
    if (month := _month_number(word)) is None:
        return None
    if len(numbers) == 1:
        return _moment("month", numbers[0], month)
    return _moment("day", numbers[1], month, numbers[0]) if len(numbers) == 2 else None


def _in_digits(numbers: list[str]) -> dict[str, Moment | None]:
    match numbers:
        case [packed] if len(packed) == 8:
            return {"": _moment("day", packed[:4], packed[4:6], packed[6:])}
        case [packed] if len(packed) == 6:
            return _in_digits([packed[:4], packed[4:]])
        case [year, part] if len(year) == 4:
            return {"month": _moment("month", year, part), "week": _moment("week", year, part)}
        case [first, second] if len(second) == 4:
            return _in_digits([second, first])
        case [year, month, day] if len(year) == 4:
            return {"": _moment("day", year, month, day)}
        case [first, second, third]:
            return {
                "dmy": _moment("day", third, second, first),
                "mdy": _moment("day", third, first, second),
                "ymd": _moment("day", first, second, third),
            }
    return {}


@lru_cache(maxsize=8192)
def _readings(text: str) -> dict[str, Moment]:
    """What the text can mean, by date order or unit; under "" if its spelling leaves no choice."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    plain = _ORDINAL.sub("", _WEEKDAY.sub("", _TIME.sub("", plain.lower())))
    if not _SPELLING.fullmatch(plain):
        return {}
    words = [word for word in re.findall("[a-z]+", plain) if word not in ("de", "of")]
    numbers = re.findall("[0-9]+", plain)
    if len(words) > 1:
        return {}
    found = {"": _with_word(words[0], numbers)} if words else _in_digits(numbers)
    return {key: moment for key, moment in found.items() if moment is not None}


def _text_readings(cell: Cell) -> dict[str, Moment]:
    if cell.quoted or isinstance(cell.value, datetime):
        return {}
    # A number cell has dropped the last zero of 01.2030.
    is_fraction = isinstance(cell.value, float) and not cell.value.is_integer()
    return _readings(f"{cell.value:.4f}" if is_fraction else cell.text[:60])


def looks_like_date(cell: Cell) -> bool:
    return isinstance(cell.value, datetime) or bool(_text_readings(cell))


class DateReader:
    """Give it all the dates of a column, a header or a file: 31/01/2027 settles 01/02/2027."""

    def __init__(self, cells: Iterable[Cell], date_order: DateOrder | None = None) -> None:
        self._stated_order = date_order
        orders: set[str] = set()
        self._weeks = False
        for readings in map(_text_readings, cells):
            if len(fitting := readings.keys() & {"dmy", "mdy"}) == 1:
                orders |= fitting
            # 202714 can only be a week, and then so is 202701.
            self._weeks |= readings.keys() == {"week"}
        self._orders = orders

    def read(self, cell: Cell) -> Moment:
        """The date of a cell that must have one, so a bare Excel day number counts too."""
        if (moment := self.find(cell)) is not None:
            return moment
        days = re.fullmatch(r"([0-9]{5})([.,][0-9]+)?", cell.text)
        if days and int(days[1]) in _SERIALS:
            return Moment(_EXCEL_EPOCH + timedelta(int(days[1])))
        raise cell.error(
            f"'{shown(cell.text)}' is not a date; write it like 2027-01-31, 2027-W05 or 2027-01"
        )

    def find(self, cell: Cell) -> Moment | None:
        """None if the cell is no date. Raises InvalidRequest if it is empty or ambiguous."""
        cell.require_value()
        if isinstance(cell.value, datetime):
            codes = re.sub(r'\[.*?\]|".*?"', "", cell.number_format.lower())
            if "y" in codes and "d" not in codes and cell.value.day == 1:
                return Moment(cell.value.date(), "month")
            return Moment(cell.value.date())
        readings = _text_readings(cell)
        if "week" in readings:
            return readings["week"] if self._weeks else readings.get("month", readings["week"])
        if not readings or "" in readings:
            return readings.get("")
        return self._by_order(cell, readings)

    def _by_order(self, cell: Cell, readings: dict[str, Moment]) -> Moment:
        text = shown(cell.text)
        if self._stated_order is not None:
            if self._stated_order not in readings:
                raise cell.error(f"'{text}' is not a date in the order {self._stated_order}")
            return readings[self._stated_order]
        # Dates with dots have the day first wherever they are in use.
        dotted = re.match(r"\d+\.", text)
        orders = self._orders or ({"dmy"} if dotted else {"dmy", "mdy"})
        options = {readings[order] for order in orders if order in readings}
        if len(options) == 1:
            return options.pop()
        choices = " or ".join(f"{moment.label} ({order})" for order, moment in readings.items())
        raise cell.error(f"'{text}' can be {choices}; set the option `date_order`")
