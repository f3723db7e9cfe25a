"""Convert a request between JSON, a workbook and CSV files."""

import argparse

from app.cli import inputs, outputs
from app.cli.errors import ExitCode


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="IN", help=inputs.REQUEST_HELP)
    parser.add_argument(
        "output", metavar="OUT", type=outputs.request_destination, help=outputs.DESTINATION_HELP
    )
    inputs.add_spreadsheet_arguments(parser)


def run(arguments: argparse.Namespace) -> ExitCode:
    outputs.save_request(inputs.read_request(arguments), arguments.output)
    return ExitCode.SUCCESS
