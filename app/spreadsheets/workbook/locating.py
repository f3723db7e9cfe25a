"""Restates a request's faulty fields as sheets and cells."""

import re
from collections.abc import Iterable, Iterator

from app.spreadsheets.workbook import layout
from app.spreadsheets.workbook.builder import RequestBuilder
from app.spreadsheets.workbook.changeovers import FORBIDDEN
from app.spreadsheets.workbook.components import COMPONENT
from models.schema import FieldError
from models.schema.document import field_path

_RECORD = re.compile(r"^(products|machines|scenarios\.explicit|periods)\[\d+\]\.?|\[\d+\]$")
_CALENDAR_ROW = re.compile(r"^calendar\.(\w+(\[\d+\]\.|$))?")
_OTHER_SHIFT = re.compile(r"shifts\[\d+\]")
_BILL_LINE = re.compile(r"^components[.\[].*", re.DOTALL)
_ABOUT_THE_COMPONENT = ("makes '", "leads through ")
_SHEET_OF = {
    "demand": (
        f"{layout.DEMAND.name}, or name its parent under `product` in {layout.COMPONENTS.name}"
    ),
    "capacity_minutes": f"{layout.CAPACITY.name}, or fill in {layout.SHIFTS.name}",
    "minutes_per_unit": layout.ROUTES.name,
}
_IN_SHEET_TERMS = {
    "null to forbid it": f"'{FORBIDDEN}'",
    "a machine's `minutes_per_unit`": f"the sheet {layout.ROUTES.name}",
    "with `calendar`, which gives the capacity": "with shifts, closed days or holidays; keep one",
    "must list a shift, unless there are `extra_shifts`": (
        f"needs a row for this machine in the sheet {layout.SHIFTS.name}"
    ),
    "List should have at least 1 item after validation, not 0": "needs at least one entry",
}


def locate(errors: Iterable[FieldError], builder: RequestBuilder) -> Iterator[FieldError]:
    """Each fault at its own cell, or else at that of the nearest thing that holds it."""
    cells = {field_path(path): cell for path, cell in builder.origins.items()}
    for error in errors:
        holder = error.field
        while holder and holder not in cells:
            holder = holder[: max(holder.rfind("."), holder.rfind("["), 0)]
        message = error.message
        for json_terms, sheet_terms in _IN_SHEET_TERMS.items():
            message = message.replace(json_terms, sheet_terms)
        if not holder:
            yield FieldError(field=error.field, message=message)
            continue
        if other := _OTHER_SHIFT.search(message):
            shift = cells.get(error.field.partition("shifts[")[0] + other[0])
            message = (
                message.replace(other[0], f"the shift of row {shift.row}") if shift else message
            )
        subject = _CALENDAR_ROW.sub("", _RECORD.sub("", error.field))
        if _BILL_LINE.match(subject):
            subject = ""
            if message.startswith(_ABOUT_THE_COMPONENT):
                holder = f"{holder}.{COMPONENT}"
        if message.startswith("is required") and subject in _SHEET_OF:
            message = f"is required; add it to the sheet {_SHEET_OF[subject]}"
        if subject not in ("", "id") and not message.startswith("'"):
            message = f"`{subject}` {message}"
        yield FieldError(field=cells[holder].address, message=message)
