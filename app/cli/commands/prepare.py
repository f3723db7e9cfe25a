"""Compile the solver once, so that the first solve does not have to."""

import argparse
import sys

from app.cli.display.progress import COMPILING
from app.cli.errors import ExitCode


def run(arguments: argparse.Namespace) -> ExitCode:
    print(COMPILING, file=sys.stderr)

    from models.planning import prepare

    prepare()
    print("The solver is ready.", file=sys.stderr)
    return ExitCode.SUCCESS
