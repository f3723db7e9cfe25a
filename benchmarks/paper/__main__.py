"""Rewrites the tables at the end of docs/paper.md, and the figure that it shows."""

import io
from contextlib import redirect_stdout
from pathlib import Path

from benchmarks.paper.figure import draw_figure
from benchmarks.paper.tables import TABLES

PAGE = Path(__file__).parents[2] / "docs" / "paper.md"
MARKER = "<!-- `make paper` writes everything below. -->\n"

with redirect_stdout(io.StringIO()) as text:
    for table in TABLES:
        print(f"\n## {table.__name__.replace('table_', 'Table ')}\n\n{table.__doc__}\n")
        table()
    draw_figure(PAGE.with_name("paper-figure-1.png"))
    print("\n## Figure 1\n\n![Cost and utilisation as downtime changes](paper-figure-1.png)")
PAGE.write_text(PAGE.read_text().partition(MARKER)[0] + MARKER + text.getvalue())
print(text.getvalue())
