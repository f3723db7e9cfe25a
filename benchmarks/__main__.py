"""`python -m benchmarks CASES [NAME ...]` prints Markdown tables. Run it on an idle machine."""

import argparse
from importlib import import_module
from inspect import getdoc
from pathlib import Path

from models.planning import prepare

SUITES = (
    "decomposition",
    "plants",
    "analyses",
    "rolling",
    "batches",
    "two_products",
    "horizon",
    "history",
    "service",
    "faults",
)

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("cases", type=Path, help="the folder of reference cases")
parser.add_argument("names", nargs="*", help=f"suite or suite.table; suites: {', '.join(SUITES)}")
arguments = parser.parse_args()

prepare()
for name in arguments.names or SUITES:
    suite, _, chosen = name.partition(".")
    for table in import_module(f"benchmarks.{suite}").TABLES:
        if chosen in ("", table.__name__):
            print(f"\n### {suite}.{table.__name__}\n\n{getdoc(table)}\n", flush=True)
            table(arguments.cases)
