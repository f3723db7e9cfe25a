"""Proposed demand for a person at a terminal."""

from rich.text import Text

from app.cli.display.tables import make_table, print_all
from app.cli.display.text import printable
from models.history.schema import Proposal

_MAX_ROWS = 60


def print_proposal(proposal: Proposal) -> None:
    past, coming, correlation = proposal.history_periods, proposal.periods, proposal.correlation
    source = ", ".join(f"{role} '{name}'" for role, name in proposal.columns.items() if name)
    lines = [
        f"History: {len(past):,} {proposal.period}s, {past[0]} to {past[-1]} ({source})",
        f"Correlation: {correlation.products:.2f} between products, "
        f"{correlation.periods:.2f} between periods",
    ]
    table = make_table(
        f"Demand for {coming[0]} to {coming[-1]}",
        ("Product", "Distribution", "Fit", "Why"),
        (
            (
                product.id,
                getattr(product.demand, "distribution", "certain").replace("_", " "),
                product.fit.quality,
                product.fit.description,
            )
            for product in proposal.products[:_MAX_ROWS]
        ),
        text_columns=4,
    )
    if (more := len(proposal.products) - _MAX_ROWS) > 0:
        lines.append(f"The table leaves out {more:,} products; --json has them all.")
    print_all([table, Text("\n".join(map(printable, lines)))], proposal.warnings)
