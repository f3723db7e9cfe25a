"""Tables with one row for each setting, period, product, machine, scenario or route."""

from collections import Counter
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from app.spreadsheets.output_sheets import (
    TEXT_FORMAT,
    Column,
    Formatted,
    OutputSheet,
    Value,
    yes_or_no,
)
from app.spreadsheets.sheets import Cell, Sheet, name_key, read_text
from app.spreadsheets.workbook.builder import Number, RequestBuilder
from app.spreadsheets.workbook.calendars import written_time
from app.spreadsheets.workbook.fields import LOCAL_TIMES, ONE_CELL, Field, fields_of
from app.spreadsheets.workbook.headings import find_body
from app.spreadsheets.workbook.names import Names, PeriodNames
from app.spreadsheets.workbook.table import Document, Escape, Key, Table, labelled
from models.schema.document import shown, suggestion


def _value(record: Any, field: Field, escape: Escape) -> str | float | None:
    for step in field.path:
        record = (record or {}).get(step)
    if isinstance(record, bool):
        return yes_or_no(record)
    if isinstance(record, list | dict):
        return None
    value: str | float | None = record
    if isinstance(value, str) and field.name in LOCAL_TIMES:
        return written_time(value)
    return escape(value) if isinstance(value, str) and not field.choices else value


class SettingsTable(Table):
    @property
    def headings(self) -> list[str]:
        return ["setting", "value"]

    def read(self, sheet: Sheet, builder: RequestBuilder) -> None:
        body = find_body(sheet, self.headings, builder)
        if not body.require(self.headings):
            return
        body.refuse_others(self.headings)
        body.refuse_unheaded()
        fields = fields_of("Request", *ONE_CELL, "series")
        endings = [(name_key("".join(f.path[i:])), f) for f in fields for i in range(len(f.path))]
        counts = Counter(key for key, _ in endings)
        by_key = {key: field for key, field in endings if counts[key] == 1}
        for row in body.rows:
            name = body.cell(row, "setting")
            if field := by_key.get(name_key(name.text)):
                builder.put_field((), field, body.cell(row, "value"))
            else:
                hint = suggestion(name.text, (field.path[-1] for field in fields))
                builder.faults.add(name.address, f"'{shown(name.text)}' is not a setting{hint}")

    def write(self, document: Document, escape: Escape) -> OutputSheet:
        columns = [
            Column("setting", "", TEXT_FORMAT, required=True),
            Column("value", "Leave a value empty for its default."),
            Column("meaning", "", TEXT_FORMAT),
        ]
        rows: list[list[Value]] = [
            [f.name, Formatted(_value(document, f, escape), f.column.number_format), f.note]
            for f in fields_of("Request", *ONE_CELL)
        ]
        return OutputSheet(self.name, columns, rows)


class Periods(Table):
    @property
    def headings(self) -> list[str]:
        return ["period"]

    def read(self, sheet: Sheet, builder: RequestBuilder) -> None:
        body = find_body(sheet, self.headings, builder)
        if not body.require(self.headings):
            return
        body.refuse_others(self.headings)
        body.refuse_unheaded()
        cells = [body.cell(row, "period") for row in body.rows]
        read = partial(builder.name, "any period")
        labels = [builder.faults.attempt(read, cell) or cell.text for cell in cells]
        builder.put(("periods",), labels, body.known["period"])
        builder.origins |= {("periods", index): cell for index, cell in enumerate(cells)}
        builder.names["period"] = PeriodNames(self.name, labels, builder.dates)

    def write(self, document: Document, escape: Escape) -> OutputSheet:
        note = "In order. Months (2027-01), weeks (2027-W05), days (2027-01-04) or any labels."
        rows: list[list[Value]] = [[escape(label)] for label in document["periods"]]
        return OutputSheet(self.name, [Column("period", note, TEXT_FORMAT, required=True)], rows, 0)


@dataclass(frozen=True)
class Records(Table):
    """Lists the ids that other tables refer to. One number for a series may be given here too."""

    model: str
    series_columns: tuple[str, ...] = ()
    """Series that are mostly one number, and are then written here."""
    needed_columns: tuple[str, ...] = ()
    """Fields that some record always has, though not each one."""

    @property
    def kind(self) -> str:
        return self.model.lower()

    @property
    def _fields(self) -> list[Field]:
        return [f for f in fields_of(self.model, *ONE_CELL, "series") if f.name != "id"]

    @property
    def headings(self) -> list[str]:
        return [self.kind, *(field.heading for field in self._fields)]

    def read(self, sheet: Sheet, builder: RequestBuilder) -> None:
        body = find_body(sheet, self.headings, builder)
        body.refuse_others(self.headings)
        needed = [
            field.name for field in self._fields if field.required and field.shape != "series"
        ]
        body.require([*needed, *self.needed_columns])
        if not body.require([self.kind]):
            return
        body.refuse_unheaded()
        cells = [body.cell(row, self.kind) for row in body.rows]
        names = [builder.faults.attempt(read_text, cell) or "" for cell in cells]
        builder.names[self.kind] = Names(self.name, names)
        if not names and self.kind == "scenario":
            return
        path = tuple(str(step) for step in self.path)
        has_id = any(field.name == "id" for field in fields_of(self.model, "text"))
        builder.put(path, [{"id": name} if has_id else {} for name in names], body.known[self.kind])
        given = [field for field in self._fields if field.heading in body.known]
        firsts: dict[str, Cell] = {}
        for index, (row, cell) in enumerate(zip(body.rows, cells, strict=True)):
            builder.origins[(*path, index)] = cell
            # Validation finds repeated ids, but never sees the names of scenarios.
            if not has_id and (first := firsts.setdefault(names[index], cell)) is not cell:
                builder.repeated(cell, first)
            for field in given:
                builder.put_field((*path, index), field, body.cell(row, field.heading))

    def write(self, document: Document, escape: Escape) -> OutputSheet:
        fields = [f for f in self._fields if f.shape != "series" or f.name in self.series_columns]
        key = Column(self.kind, "A unique name. Leading zeros count.", TEXT_FORMAT, required=True)
        rows: list[list[Value]] = [
            [escape(label), *(_value(record, field, escape) for field in fields)]
            for _, records in self.walk(document, escape)
            for label, record in labelled(records)
        ]
        columns = [
            replace(f.column, required=True) if f.name in self.needed_columns else f.column
            for f in fields
        ]
        return OutputSheet(self.name, [key, *columns], rows)


class Routes(Table):
    """A machine's fields that have one number for each product."""

    @property
    def _fields(self) -> list[Field]:
        return fields_of("Machine", "number by name")

    @property
    def headings(self) -> list[str]:
        return ["machine", "product", *(field.name for field in self._fields)]

    def read(self, sheet: Sheet, builder: RequestBuilder) -> None:
        body = find_body(sheet, self.headings, builder)
        body.refuse_others(self.headings)
        if not body.require(["product", *(f.name for f in self._fields if f.required)]):
            return
        body.refuse_unheaded()
        given = [field for field in self._fields if field.name in body.known]
        for row in body.rows:
            places = self.places(self.key_cells(body, row), builder)
            product = builder.faults.attempt(
                partial(builder.name, "product"), body.cell(row, "product")
            )
            for place in places if product is not None else ():
                for field in given:
                    if not (cell := body.cell(row, field.name)).blank or field.required:
                        builder.put((*place, field.name, product or ""), Number(cell), cell)

    def write(self, document: Document, escape: Escape) -> OutputSheet:
        fields = self._fields
        sheet = self.new_sheet(
            [Key("product", "product").column, *(field.column for field in fields)]
        )
        sheet.rows = [
            [*keys, escape(product), *(machine.get(f.name, {}).get(product) for f in fields)]
            for keys, machine in self.walk(document, escape)
            for product in machine["minutes_per_unit"]
        ]
        return sheet
