"""Prints the benchmarks as Markdown tables. Run it on an idle machine."""

import argparse
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from inspect import getdoc
from pathlib import Path

from benchmarks import measuring
from benchmarks.cases import MissingData
from models.planning import prepare

SUITES = (
    "decomposition",
    "plants",
    "limits",
    "analyses",
    "rolling",
    "batches",
    "two_products",
    "horizon",
    "shop_floor",
    "components",
    "history",
    "service",
    "faults",
)
_USUAL_FOLDER = Path("../shared/cases")

Table = Callable[[Path], None]


def main(argv: Sequence[str] | None = None) -> int:
    parser = argparse.ArgumentParser(
        usage="python -m benchmarks [CASES] [NAME ...]",
        description=__doc__,
        epilog=f"CASES is the folder of reference cases ({_USUAL_FOLDER}). "
        "What needs a file that it lacks is skipped.",
    )
    parser.add_argument(
        "names",
        nargs="*",
        metavar="NAME",
        help=f"suite or suite.table; suites: {', '.join(SUITES)}",
    )
    names = parser.parse_args(argv).names
    cases = Path(names.pop(0)) if names and _is_folder(names[0]) else _USUAL_FOLDER
    tables = [table for name in names or SUITES for table in _tables(name, parser)]
    prepare()
    empty = [title for title, table in tables if not _print(title, table, cases)]
    for title in empty:
        print(f"{title} printed no rows, and did not say why.", file=sys.stderr)
    return 1 if empty else 0


def _is_folder(word: str) -> bool:
    return "/" in word or (Path(word).is_dir() and word not in SUITES)


def _tables(name: str, parser: argparse.ArgumentParser) -> list[tuple[str, Table]]:
    suite, _, chosen = name.partition(".")
    if suite not in SUITES:
        parser.error(f"there is no suite or folder {suite!r}. Suites: {', '.join(SUITES)}")
    tables = {table.__name__: table for table in import_module(f"benchmarks.{suite}").TABLES}
    if chosen and chosen not in tables:
        parser.error(f"{suite} has no table {chosen!r}. Its tables: {', '.join(tables)}")
    return [(f"{suite}.{own}", table) for own, table in tables.items() if chosen in ("", own)]


def _print(title: str, table: Table, cases: Path) -> bool:
    """Return whether it printed a row, or the reason for printing none."""
    print(f"\n### {title}\n\n{getdoc(table)}\n", flush=True)
    earlier_rows = measuring.rows_printed
    try:
        table(cases)
    except MissingData as missing:
        print(missing, flush=True)
        return True
    return measuring.rows_printed > earlier_rows


if __name__ == "__main__":
    sys.exit(main())
