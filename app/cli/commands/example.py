"""Print an example request, or write it as a workbook to type your own plant over."""

import argparse
import sys

from app.cli import outputs
from app.cli.errors import ExitCode
from app.resources import examples_dir


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "name",
        nargs="?",
        choices=("brake", "paint", "shop-floor", "two-stage"),
        default="brake",
        help="by default brake; shop-floor has shifts, a lead time, scrap and breakdowns; "
        "two-stage has components and a bought bottle",
    )
    outputs.add_request_output(parser)


def run(arguments: argparse.Namespace) -> ExitCode:
    example = (examples_dir() / f"{arguments.name}.json").read_bytes()
    if arguments.output is None:
        sys.stdout.buffer.write(example)
    else:
        from models.schema import load_json, parse_request

        outputs.save_request(parse_request(load_json(example)), arguments.output)
    return ExitCode.SUCCESS
