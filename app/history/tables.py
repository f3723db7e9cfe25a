"""Finds the history in uploaded files, and proposes demand from it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

from app.history.cells import ParsedHistory
from app.history.columns import NEEDED, Layout, candidates
from app.history.grids import has_dates_across, read_products_across, read_products_down
from app.history.lines import read_lines
from app.spreadsheets.reading import read_files
from app.spreadsheets.sheets import Row, Sheet, name_key
from models.history.notes import note, some_of
from models.history.proposal import propose
from models.history.schema import Proposal
from models.schema import InvalidRequest, PlanWarning
from models.schema.document import shown

_HEADER_SEARCH_ROWS = 30
_LISTED = 30


def propose_from_files(
    files: Iterable[tuple[str, bytes]], layout: Layout, **options: Any
) -> Proposal:
    """`options` are those of `propose`. Raises InvalidRequest."""
    table = read_history(files, layout)
    proposal = propose(table.past, **options)
    proposal.columns = table.columns
    similar = _similar_ids([product.id for product in proposal.products])
    proposal.warnings = [*table.warnings, *similar, *proposal.warnings]
    return proposal


def read_history(files: Iterable[tuple[str, bytes]], layout: Layout) -> ParsedHistory:
    sheet = _choose(read_files(files, layout.encoding), layout)
    header, rows = _split(sheet, layout)
    if not rows:
        raise header.cells[0].error("there are no rows of demand below this header")
    named = {role for role in NEEDED if candidates(header, role, layout)}
    if len(named) < len(NEEDED) and not layout.quantity_column and has_dates_across(header):
        table = read_products_down(header, rows, layout)
    elif named - {"date"} or layout.product_column or layout.quantity_column:
        table = read_lines(header, rows, layout)
    else:
        table = read_products_across(header, rows, layout)
    if not table.past.records:
        raise header.cells[0].error("there are no quantities below this header")
    table.columns = {"sheet": sheet.name} | table.columns
    return table


def _split(sheet: Sheet, layout: Layout) -> tuple[Row, list[Row]]:
    if (header := _lines_header(sheet, layout)) is None:
        return sheet.split_at_header()
    names = {cell.text for cell in header.filled}
    return sheet.split_at_header(names.__contains__)


def _lines_header(sheet: Sheet, layout: Layout) -> Row | None:
    for row in sheet.rows[:_HEADER_SEARCH_ROWS]:
        if all(candidates(row, role, layout) for role in NEEDED):
            return row
    return None


def _choose(sheets: list[Sheet], layout: Layout) -> Sheet:
    if layout.sheet:
        fitting = [sheet for sheet in sheets if sheet.name == layout.sheet] or [
            sheet for sheet in sheets if name_key(sheet.name) == name_key(layout.sheet)
        ]
        fault = f"'{shown(layout.sheet)}' does not name one sheet"
    else:
        fitting = [sheet for sheet in sheets if sheet.rows] or sheets[:1]
        if len(fitting) > 1:
            fitting = [sheet for sheet in fitting if _holds_history(sheet, layout)]
        fault = f"{'several sheets look' if fitting else 'no sheet looks'} like a history"
    if len(fitting) == 1:
        return fitting[0]
    names = some_of([sheet.name for sheet in fitting or sheets], _LISTED)
    raise InvalidRequest.at("sheet", f"{fault}; set the option `sheet` to one of {names}")


def _holds_history(sheet: Sheet, layout: Layout) -> bool:
    header, rows = _split(sheet, layout)
    if _lines_header(sheet, layout) or has_dates_across(header):
        return bool(rows)
    try:
        return bool(read_products_across(header, rows[:_HEADER_SEARCH_ROWS], layout).past.records)
    except InvalidRequest:
        return False


def _similar_ids(names: Sequence[str]) -> list[PlanWarning]:
    alike = defaultdict(list)
    for name in names:
        alike[name.casefold().lstrip("0")].append(name)
    return note(
        "similar_ids",
        [name for group in alike.values() if len(group) > 1 for name in group],
        "These differ only in letter case or leading zeros, and are kept apart",
    )
