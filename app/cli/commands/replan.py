"""Move a finished plan's horizon on with actual stock and new forecasts, and solve again."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING

from app.cli import inputs, outputs
from app.cli.commands.solve import solve_and_deliver
from app.cli.errors import ExitCode, reporting_planning_errors

if TYPE_CHECKING:
    from models.schema import Request


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_request_arguments(parser)
    parser.add_argument("--plan", required=True, metavar="FILE", help="the result of that request")
    parser.add_argument("--update", required=True, metavar="FILE", help="what has happened since")
    parser.add_argument(
        "--save-request",
        type=outputs.writable_path,
        metavar="FILE",
        help="write the new request, from which the next re-plan starts",
    )
    inputs.add_solver_arguments(parser)
    outputs.add_output_arguments(parser)


def run(arguments: argparse.Namespace) -> ExitCode:
    return solve_and_deliver(_next_request, arguments)


def _next_request(arguments: argparse.Namespace) -> Request:
    from models.replanning import next_request, read_result

    request = inputs.read_request(arguments)
    with reporting_planning_errors(inputs.describe_source(arguments.plan)):
        result = read_result(request, inputs.read_json(arguments.plan))
    with reporting_planning_errors(inputs.describe_source(arguments.update)):
        request = next_request(request, result, inputs.read_json(arguments.update))
    if arguments.save_request is not None:
        content = request.model_dump_json(exclude_unset=True, indent=2).encode()
        outputs.save(content, arguments.save_request)
    return request
