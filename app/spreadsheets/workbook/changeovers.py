"""Changeover minutes and costs, as a from-to grid or as long rows."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from app.spreadsheets.output_sheets import TEXT_FORMAT, Column, OutputSheet, Value
from app.spreadsheets.sheets import Cell, Row, Sheet, name_key
from app.spreadsheets.workbook.builder import Number, RequestBuilder
from app.spreadsheets.workbook.headings import Body, find_body
from app.spreadsheets.workbook.names import read_choice
from app.spreadsheets.workbook.table import Document, Escape, Table

FORBIDDEN = "forbidden"
_MEASURES = ("minutes", "cost")
_DIAGONAL_MARKS = ("-", "\u2013", "\u2014", "x", "X")


@dataclass(frozen=True)
class ChangeoverTable(Table):
    between: str
    """`product` or `family`."""

    @property
    def headings(self) -> list[str]:
        return ["machine", "measure", "from", "to", *_MEASURES]

    def _field(self, measure: str) -> str:
        return f"{'family_' if self.between == 'family' else ''}changeover_{measure}"

    def read(self, sheet: Sheet, builder: RequestBuilder) -> None:
        body = find_body(sheet, self.headings, builder)
        if not body.rows or not body.require(["from"]):
            return
        body.refuse_unheaded()
        if "to" in body.known or any(measure in body.known for measure in _MEASURES):
            body.refuse_others(self.headings)
            measures = [measure for measure in _MEASURES if measure in body.known]
            if not body.require(["to", *(measures or _MEASURES[:1])]):
                return
        name = partial(builder.faults.attempt, partial(builder.name, self.between))
        targets = {} if "to" in body.known else {c.column: name(c) for c in body.others}
        for row in body.rows:
            places = self.places(self.key_cells(body, row), builder)
            source = name(body.cell(row, "from"))
            own_target = name(body.cell(row, "to")) if "to" in body.known else None
            for measure, target, cell in self._entries(body, row, targets, own_target):
                if source is None or target is None:
                    continue
                builder.grow(len(places))
                for place in places:
                    path = (*place, self._field(measure), source, target)
                    if cell.blank or (source == target and cell.text in _DIAGONAL_MARKS):
                        builder.origins.setdefault(path, cell)
                    else:
                        is_forbidden = name_key(cell.text) == FORBIDDEN
                        builder.put(path, None if is_forbidden else Number(cell), cell)

    @staticmethod
    def _entries(
        body: Body, row: Row, targets: dict[int, str | None], own_target: str | None
    ) -> Iterator[tuple[str, str | None, Cell]]:
        if "to" in body.known:
            yield from ((m, own_target, body.cell(row, m)) for m in _MEASURES if m in body.known)
            return
        measure: str | None = _MEASURES[0]
        if "measure" in body.known:
            read = partial(read_choice, choices=_MEASURES)
            measure = body.builder.faults.attempt(read, body.cell(row, "measure"))
        if measure is not None:
            yield from ((measure, target, row.at(column)) for column, target in targets.items())

    def write(self, document: Document, escape: Escape) -> OutputSheet:
        field = "family" if self.between == "family" else "id"
        targets = list(dict.fromkeys(filter(None, (p.get(field) for p in document["products"]))))
        note = (
            f"The {self.between} before the changeover; the one after it heads the column. "
            f"Write {FORBIDDEN} to rule a changeover out."
        )
        sheet = self.new_sheet(
            [
                Column("measure", "minutes, or cost per changeover.", TEXT_FORMAT, _MEASURES, True),
                Column("from", note, TEXT_FORMAT, required=True),
                *(Column(escape(target)) for target in targets),
            ]
        )
        sheet.frozen_columns += 2
        for keys, machine in self.walk(document, escape):
            for measure in _MEASURES:
                for source, row in (machine.get(self._field(measure)) or {}).items():
                    cells: list[Value] = [
                        FORBIDDEN if row.get(target, 0) is None else row.get(target)
                        for target in targets
                    ]
                    sheet.rows.append([*keys, measure, escape(source), *cells])
        return sheet
