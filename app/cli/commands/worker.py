"""Run a worker, which takes jobs from the queue and solves them."""

import argparse
import os
import sys

from app.cli.errors import ExitCode
from app.cli.service import WORKER_COMMAND, check_connections, service_settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--check", action="store_true", help="only test that the database and the broker answer"
    )


def run(arguments: argparse.Namespace) -> ExitCode:
    with service_settings() as settings:
        if not arguments.check:
            os.execv(WORKER_COMMAND[0], WORKER_COMMAND)
        check_connections(settings)
    print("The database and the broker answer.", file=sys.stderr)
    return ExitCode.SUCCESS
