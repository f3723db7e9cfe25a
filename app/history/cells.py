"""Reads a history's products, dates and quantities, and gathers their faults."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date

from app.history.columns import Layout
from app.spreadsheets.dates import DateReader
from app.spreadsheets.faults import Faults
from app.spreadsheets.numbers import NumberReader
from app.spreadsheets.sheets import Cell, Row, read_text
from models.history import limits
from models.history.schema import Unit
from models.history.series import Past
from models.schema import PlanWarning
from models.schema.limits import MAX_NUMBER, MAX_TEXT_LENGTH

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_UNKNOWN = {"na", "n/a", "#n/a", "nan", "null", "none"}
_ACCOUNTING_ZEROS = {"-", "\u2013", "\u2014"}


@dataclass
class ParsedHistory:
    """A history, and how it was read."""

    past: Past
    columns: dict[str, str]
    warnings: list[PlanWarning]


def stands_for_a_number(cell: Cell) -> bool:
    return cell.blank or cell.text.casefold() in _UNKNOWN | _ACCOUNTING_ZEROS


class CellReader:
    """A faulty cell reads as None, and `faults` then has the cause."""

    def __init__(self, dates: list[Cell], quantities: list[Cell], layout: Layout) -> None:
        if len(quantities) > limits.MAX_RECORDS:
            raise quantities[limits.MAX_RECORDS].error(
                f"is past the limit of {limits.MAX_RECORDS:,} quantities; send a shorter history"
            )
        self.faults = Faults()
        self.totals_of: Unit | None = None
        self._dates = DateReader(dates, layout.date_order)
        self._numbers = NumberReader(quantities, layout.decimal)
        self._first_date: tuple[Cell, Unit] | None = None

    def product(self, cell: Cell) -> str | None:
        return self.faults.attempt(_product, cell)

    def day(self, cell: Cell) -> date | None:
        return self.faults.attempt(self._day, cell)

    def quantity(self, cell: Cell) -> float | None:
        return None if cell.blank else self.faults.attempt(self._quantity, cell)

    def refuse_extra_cells(self, header: Row, rows: Iterable[Row]) -> None:
        """An unquoted decimal comma shifts the rest of its row."""
        for row in rows:
            if len(row.cells) > len(header.cells):
                self.faults.add(row.cells[-1].address, "has a value, but its column has no name")

    def _day(self, cell: Cell) -> date:
        moment = self._dates.read(cell)
        if moment.start.year not in limits.YEARS:
            raise cell.error(f"{moment.start} is not a plausible date")
        first, unit = self._first_date = self._first_date or (cell, moment.unit)
        if moment.unit != unit:
            raise cell.error(f"is a {moment.unit}, but {first.address} is a {unit}")
        self.totals_of = None if unit == "day" else unit
        return moment.start

    def _quantity(self, cell: Cell) -> float | None:
        if isinstance(cell.value, str) and not cell.value.isdecimal() and stands_for_a_number(cell):
            return 0.0 if cell.text in _ACCOUNTING_ZEROS else None
        number = self._numbers.read(cell)
        if cell.text.endswith("%"):
            raise cell.error("is a percentage, not a quantity")
        if abs(number) > MAX_NUMBER:
            raise cell.error(f"is above the limit of {MAX_NUMBER:g}")
        return number


def _product(cell: Cell) -> str:
    name = read_text(cell)
    if not 0 < len(name) <= MAX_TEXT_LENGTH or _CONTROL.search(name):
        raise cell.error(f"a product needs 1 to {MAX_TEXT_LENGTH} printable characters")
    return name
