"""Simulate the horizon on fresh paths, setting each period's lots before its demand is known."""

import argparse

from app.cli import inputs, outputs
from app.cli.analyses import run_analysis
from app.cli.errors import ExitCode


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_request_arguments(parser)
    inputs.add_solver_arguments(parser)
    parser.add_argument(
        "--paths", type=int, metavar="N", help="paths to simulate; 1,000 by default"
    )
    parser.add_argument(
        "--schedule",
        metavar="FILE",
        help="a schedule object or a whole result; by default it solves",
    )
    parser.add_argument(
        "--own-demand-known",
        action="store_true",
        help="a period's demand is known when its lots are set, as in a make-to-order plant",
    )
    outputs.add_output_arguments(parser)


def run(arguments: argparse.Namespace) -> ExitCode:
    settings: dict[str, object] = {"own_demand_known": arguments.own_demand_known}
    if arguments.paths is not None:
        settings["paths"] = arguments.paths
    if arguments.schedule is not None:
        settings["schedule"] = inputs.read_schedule(arguments.schedule)
    return run_analysis("simulate", arguments, settings)
