"""Tables with a number for each period: a grid either way round, or long rows."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from app.spreadsheets.output_sheets import TEXT_FORMAT, Column, OutputSheet, Value
from app.spreadsheets.sheets import Cell, Row, Sheet, name_key
from app.spreadsheets.workbook.builder import Number, Path, RequestBuilder
from app.spreadsheets.workbook.fields import spaced
from app.spreadsheets.workbook.headings import ALL_PERIODS, Body, find_body
from app.spreadsheets.workbook.names import read_choice
from app.spreadsheets.workbook.table import Document, Escape, Table
from models.schema.distributions import DISTRIBUTIONS
from models.schema.document import shown

_EVERY_PERIOD = -1
_PARAMETERS_OF = {
    name: [parameter for parameter in model.model_fields if parameter != "distribution"]
    for name, model in DISTRIBUTIONS.items()
}
# `values` is no series, and has a table of its own.
DISTRIBUTION_PARAMETERS = tuple(
    dict.fromkeys(name for names in _PARAMETERS_OF.values() for name in names if name != "values")
)
_DISTRIBUTION_NOTE = "Each needs a row for each of its parameters.\n" + "\n".join(
    f"{name}: {', '.join(parameters)}" for name, parameters in _PARAMETERS_OF.items()
)


@dataclass
class _Series:
    """The cells found for one series, by the index of their period."""

    filled: dict[int, Cell] = field(default_factory=dict)
    blank: dict[int, Cell] = field(default_factory=dict)


@dataclass(frozen=True)
class SeriesTable(Table):
    unit: str
    parameters: tuple[str, ...] = ()
    """Series under the path. Without distributions, the first is meant where none is named."""
    distributions: bool = False
    absent_is_zero: bool = False
    """Exports of demand leave out the rows that would be 0."""
    written_elsewhere: tuple[type, ...] = ()
    """The types of value that it reads, but leaves to a plainer table to write."""

    @property
    def headings(self) -> list[str]:
        names = [*(key.name for key in self.keys), "period", ALL_PERIODS, *self.parameters]
        return names + ["parameter"] * bool(self.parameters) + ["distribution"] * self.distributions

    def read(self, sheet: Sheet, builder: RequestBuilder) -> None:
        body = find_body(sheet, self.headings, builder)
        is_long = "period" in body.known
        last_key = self.keys[-1].name if self.keys else None
        has_values = any(name in body.known for name in (ALL_PERIODS, *self.parameters))
        across = last_key if is_long and last_key not in body.known and not has_values else None
        needed = [name for name in self.needed_keys if name != across]
        if not body.rows or not body.require(needed):
            return
        body.refuse_unheaded()
        if is_long and not across:
            body.refuse_others(self.headings)
        periods = {} if is_long else {c.column: self._period(c, builder) for c in body.others}
        found: dict[Path, _Series] = {}
        for row in body.rows:
            for path, period, cell in self._entries(body, row, periods, across):
                series = found.setdefault(path, _Series())
                if cell.blank:
                    series.blank[period] = cell
                elif series.filled.setdefault(period, cell) is not cell:
                    builder.repeated(cell, series.filled[period])
        # A heading that was not understood has been reported, and explains any gap.
        gaps_explained = None in periods.values()
        for path, series in found.items():
            if series.filled:
                zeros = is_long and self.absent_is_zero and len(path) == len(self.path)
                value = self._value(series, zeros or gaps_explained, builder)
                builder.put(path, value, next(iter(series.filled.values())))

    def _entries(
        self, body: Body, row: Row, periods: dict[int, int | None], across: str | None
    ) -> Iterator[tuple[Path, int, Cell]]:
        keys, own_period = self.key_cells(body, row), self._row_period(body, row)
        named = self._parameter(body, row)
        if own_period is None or named is None:
            return
        if across:
            for heading in body.others:
                for place in self._places(keys | {across: heading}, body, row):
                    yield (*place, *named), own_period, row.at(heading.column)
            return
        for place in self._places(keys, body, row):
            for name in (ALL_PERIODS, *self.parameters):
                if name in body.known:
                    steps = named if name == ALL_PERIODS else (name,)
                    yield (*place, *steps), own_period, body.cell(row, name)
            for column, period in periods.items():
                if period is not None:
                    yield (*place, *named), period, row.at(column)
            body.builder.grow(len(periods))

    def _places(self, keys: dict[str, Cell], body: Body, row: Row) -> list[Path]:
        places = self.places(keys, body.builder)
        if cell := body.filled(row, "distribution"):
            name = body.builder.faults.attempt(
                partial(read_choice, choices=list(DISTRIBUTIONS)), cell
            )
            for place in places:
                body.builder.put((*place, "distribution"), name or cell.text, cell)
        return places

    def _parameter(self, body: Body, row: Row) -> tuple[str, ...] | None:
        if cell := body.filled(row, "parameter"):
            name = body.builder.faults.attempt(partial(read_choice, choices=self.parameters), cell)
            return None if name is None else (name,)
        return () if self.distributions else self.parameters[:1]

    def _row_period(self, body: Body, row: Row) -> int | None:
        return (
            self._period(body.cell(row, "period"), body.builder)
            if "period" in body.known
            else _EVERY_PERIOD
        )

    @staticmethod
    def _period(cell: Cell, builder: RequestBuilder) -> int | None:
        periods = builder.names["period"]
        if name_key(cell.text) in ("all", "allperiods") and cell.text not in periods.names:
            return _EVERY_PERIOD
        return builder.faults.attempt(periods.index, cell)

    @staticmethod
    def _value(
        series: _Series, absent_is_zero: bool, builder: RequestBuilder
    ) -> Number | list[Number | int]:
        usual = series.filled.get(_EVERY_PERIOD)
        if usual and len(series.filled) == 1:
            return Number(usual)
        labels = builder.names["period"].names
        builder.grow(len(labels))
        cells = [series.filled.get(index, usual) for index in range(len(labels))]
        gaps = [index for index, cell in enumerate(cells) if cell is None]
        if gaps := [index for index in gaps if index in series.blank or not absent_is_zero]:
            more = f" and {len(gaps) - 1} more" if len(gaps) > 1 else ""
            builder.faults.add(
                series.blank.get(gaps[0], next(iter(series.filled.values()))).address,
                f"there is no value for {shown(labels[gaps[0]])}{more}; enter one (0 counts), or "
                f"give the usual value under `{ALL_PERIODS}`",
            )
        return [Number(cell) if cell else 0 for cell in cells]

    def write(self, document: Document, escape: Escape) -> OutputSheet:
        columns = []
        if self.distributions:
            columns.append(
                Column("distribution", _DISTRIBUTION_NOTE, TEXT_FORMAT, [*DISTRIBUTIONS])
            )
        if len(self.parameters) > 1:
            choices = [spaced(name) for name in self.parameters]
            columns.append(
                Column("parameter", f"One of: {', '.join(choices)}.", TEXT_FORMAT, choices)
            )
        note = f"{self.unit} It holds for every period whose own cell is empty."
        columns += [Column(ALL_PERIODS, note), *(Column(escape(p)) for p in document["periods"])]
        sheet = self.new_sheet(columns)
        for keys, value in self.walk(document, escape):
            for labels, series in self._series(value):
                numbers: list[Value] = [None, *series] if isinstance(series, list) else [series]
                sheet.rows.append([*keys, *labels, *numbers])
        return sheet

    def _series(self, value: Any) -> list[tuple[list[str | None], Any]]:
        if isinstance(value, self.written_elsewhere):
            return []
        if not isinstance(value, dict):
            return [([None, None] if self.distributions else [], value)]
        given = [
            (spaced(name), value[name])
            for name in self.parameters
            if isinstance(value.get(name), int | float | list)
        ]
        if self.distributions:
            kind = value["distribution"]
            return [([kind, name], series) for name, series in given] or [([kind, None], None)]
        return [([name] if len(self.parameters) > 1 else [], series) for name, series in given]
