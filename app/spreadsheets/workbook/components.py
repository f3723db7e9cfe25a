"""The bills of material: one row for each component of each product."""

from functools import partial

from app.spreadsheets.output_sheets import Column, OutputSheet
from app.spreadsheets.sheets import Sheet
from app.spreadsheets.workbook.builder import Number, RequestBuilder
from app.spreadsheets.workbook.headings import find_body
from app.spreadsheets.workbook.table import Document, Escape, Key, Table

COMPONENT, _UNITS = "component", "units per unit"


class Components(Table):
    @property
    def headings(self) -> list[str]:
        return ["product", COMPONENT, _UNITS]

    @property
    def telling_headings(self) -> list[str]:
        # A planner's own list of components, with their quantities, is no bill.
        return ["product"]

    def read(self, sheet: Sheet, builder: RequestBuilder) -> None:
        body = find_body(sheet, self.headings, builder)
        body.refuse_others(self.headings)
        if not body.require(self.headings):
            return
        body.refuse_unheaded()
        for row in body.rows:
            places, cell = (
                self.places(self.key_cells(body, row), builder),
                body.cell(row, COMPONENT),
            )
            component = builder.faults.attempt(partial(builder.name, "product"), cell)
            if component is None or not places:
                # Without this line, its component would seem to lack a demand.
                builder.is_whole = False
                continue
            line = (*places[0], component)
            builder.put(line, Number(body.cell(row, _UNITS)), cell)
            builder.origins.setdefault((*line, COMPONENT), cell)

    def write(self, document: Document, escape: Escape) -> OutputSheet:
        note = "Units of the component that each unit of the product takes when it is started."
        sheet = self.new_sheet(
            [Key(COMPONENT, "product").column, Column(_UNITS, note, required=True)]
        )
        sheet.rows = [
            [*keys, escape(component), units]
            for keys, bill in self.walk(document, escape)
            for component, units in bill.items()
        ]
        return sheet
