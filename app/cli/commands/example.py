"""Print an example request, to solve as it is or to start your own from."""

import argparse
import sys

from app.cli.errors import ExitCode
from app.resources import examples_dir


def run(arguments: argparse.Namespace) -> ExitCode:
    sys.stdout.buffer.write((examples_dir() / "brake.json").read_bytes())
    return ExitCode.SUCCESS
