"""A request from uploaded files, be they JSON or tables. JSON loads no spreadsheet code."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from app.spreadsheets.formats import is_json
from models.schema import InvalidRequest, load_json
from models.schema.document import shown

if TYPE_CHECKING:
    from app.spreadsheets.dates import DateOrder
    from app.spreadsheets.numbers import DecimalStyle


def load_document(
    files: Sequence[tuple[str, bytes]],
    decimal: DecimalStyle | None = None,
    date_order: DateOrder | None = None,
    encoding: str | None = None,
) -> object:
    """JSON data for ``parse_request``. Faults in tables are raised here, with their cells."""
    as_json = [file for file in files if is_json(*file)]
    if as_json and len(files) == 1:
        return load_json(files[0][1])
    for name, _ in as_json:
        if not name.lower().endswith(".txt"):
            raise InvalidRequest.at(shown(name), "is no table; send a JSON request on its own")

    from app.spreadsheets.reading import read_files
    from app.spreadsheets.workbook.reading import read_document

    return read_document(read_files(files, encoding), decimal, date_order)
