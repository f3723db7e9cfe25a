"""Price a given schedule on a request's scenarios."""

import argparse

from app.cli import inputs, outputs
from app.cli.errors import ExitCode, InputError, reporting_planning_errors


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_request_arguments(parser)
    parser.add_argument(
        "--schedule",
        required=True,
        metavar="FILE",
        help="a schedule object or a whole result, as JSON; - for standard input",
    )
    outputs.add_output_arguments(parser)


def run(arguments: argparse.Namespace) -> ExitCode:
    if arguments.file == arguments.schedule == inputs.STANDARD_INPUT:
        raise InputError("only one of the request and the schedule can come from standard input")
    request = inputs.read_request(arguments)
    schedule = inputs.read_schedule(arguments.schedule)

    from models.planning import evaluate

    with reporting_planning_errors(inputs.describe_source(arguments.schedule)):
        result = evaluate(request, schedule, threads=arguments.threads)
    outputs.deliver_result(result, arguments)
    return ExitCode.SUCCESS
