"""Matches what a cell says with the ids, periods and keywords that it can mean."""

import re
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Sequence

from app.spreadsheets.dates import DateReader
from app.spreadsheets.sheets import Cell, name_key, read_text
from models.plant.dates import period_dates
from models.schema import InvalidRequest
from models.schema.document import shown, suggestion

_MOST_NAMES_TO_SUGGEST_FROM = 1000
# Excel saves TRUE and FALSE to a CSV file in its own language.
_YES = re.compile(r"y|yes|true|on|1([.,]00?)?|ja|wahr|waar|oui|vrai|s[ií]|sì|verdadero|vero")
_NO = re.compile(r"n|no|false|off|0([.,]00?)?|nein|nee|falsch|onwaar|non|faux|falso")


def _loose(name: str) -> str:
    return "".join(name.casefold().split())


class Names:
    """Ids in their order. Letter case and spaces count only where they tell two ids apart."""

    def __init__(self, sheet: str, names: Iterable[str] = ()) -> None:
        self._sheet = sheet
        self.names = list(names)
        self._exact = {name: index for index, name in reversed(list(enumerate(self.names)))}
        self._loose = defaultdict(list)
        for name, index in self._exact.items():
            self._loose[_loose(name)].append(index)

    def find(self, cell: Cell) -> int | None:
        text = read_text(cell)
        if text in self._exact or cell.quoted:
            return self._exact.get(text)
        similar = self._loose.get(_loose(text), [])
        return similar[0] if len(similar) == 1 else None

    def index(self, cell: Cell) -> int:
        if (index := self.find(cell)) is None:
            raise self._unknown(cell)
        return index

    def _unknown(self, cell: Cell) -> InvalidRequest:
        hint = suggestion(cell.text, self.names[:_MOST_NAMES_TO_SUGGEST_FROM])
        return cell.error(f"'{shown(cell.text)}' is not in the sheet {self._sheet}{hint}")


class PeriodNames(Names):
    """A period is also found by any spelling of a date within it."""

    def __init__(self, sheet: str, names: Sequence[str], dates: DateReader) -> None:
        super().__init__(sheet, names)
        self._dates = dates
        self._spans = (names and period_dates(names)) or []
        self._starts = [start for start, _ in self._spans]

    def find(self, cell: Cell) -> int | None:
        if (index := super().find(cell)) is not None or cell.quoted:
            return index
        is_day_number = bool(self._spans) and len(cell.text) == 5 and cell.text.isdecimal()
        moment = self._dates.read(cell) if is_day_number else self._dates.find(cell)
        if moment is None:
            return None
        if moment.label in self._exact:
            return self._exact[moment.label]
        index = bisect_right(self._starts, moment.start) - 1
        if index < 0:
            return None
        start, end = self._spans[index]
        if moment.unit == "day":
            return index if moment.start <= end else None
        # A month or a week fits only a period that is as long.
        days = range(28, 32) if moment.unit == "month" else (7,)
        return index if start == moment.start and (end - start).days + 1 in days else None


def read_choice(cell: Cell, choices: Sequence[str]) -> str:
    key = name_key(read_text(cell))
    for choice in choices:
        if name_key(choice) == key:
            return choice
    raise cell.error(f"'{shown(cell.text)}' is none of: {', '.join(choices)}")


def read_yes_or_no(cell: Cell) -> bool:
    word = read_text(cell).casefold()
    if not (_YES.fullmatch(word) or _NO.fullmatch(word)):
        raise cell.error(f"'{shown(cell.text)}' is neither yes nor no")
    return bool(_YES.fullmatch(word))
