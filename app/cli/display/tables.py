"""Tables for a terminal. Every cell is a ``Text``, so that no id is ever read as markup."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from app.cli.display.text import printable
from models.schema import PlanWarning


def print_all(parts: Iterable[Table | Text], warnings: Iterable[PlanWarning]) -> None:
    console = Console()
    notes = (Text.assemble(("Warning: ", "bold yellow"), printable(w.message)) for w in warnings)
    for part in (*parts, *notes):
        console.print()
        console.print(part)


def make_table(
    title: str, headers: Sequence[str], rows: Iterable[Sequence[str]], text_columns: int = 1
) -> Table:
    """The first ``text_columns`` are aligned left, and the numbers after them right."""
    table = Table(
        title=Text(printable(title), style="bold cyan"),
        title_justify="left",
        min_width=len(title),
        box=box.SIMPLE_HEAD,
        show_edge=False,
        pad_edge=False,
    )
    for index, header in enumerate(headers):
        table.add_column(
            Text(printable(header)),
            justify="left" if index < text_columns else "right",
            overflow="fold",
        )
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    return table
