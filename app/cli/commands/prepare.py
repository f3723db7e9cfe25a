"""Compile the solver once, so that the first solve does not have to."""

import argparse
import sys

from app.cli.errors import ExitCode


def run(arguments: argparse.Namespace) -> ExitCode:
    print("Compiling the solver. The first time, this takes a minute or two.", file=sys.stderr)

    from models.planning import prepare

    prepare()
    print("The solver is ready.", file=sys.stderr)
    return ExitCode.SUCCESS
