"""Ask what uncertainty costs, how good a schedule is, or how the cost responds to each input."""

import argparse

from app.cli import inputs, outputs
from app.cli.analyses import run_analysis
from app.cli.errors import ExitCode

_SCHEDULE_HELP = "a schedule object or a whole result, as JSON"
_SCHEDULES = ("schedule", "first", "second")
_SETTINGS = ("seconds_per_solve", "batches", "batch_size", "counts", "draws", "tolerance", "sweeps")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    subparsers = parser.add_subparsers(dest="kind", metavar="KIND", required=True)

    def add(kind: str, description: str) -> argparse.ArgumentParser:
        subparser = subparsers.add_parser(kind, help=description, description=description)
        inputs.add_request_arguments(subparser)
        inputs.add_solver_arguments(subparser)
        outputs.add_output_arguments(subparser)
        return subparser

    value = add("value", "what planning for uncertainty and a perfect forecast are worth")
    gap = add("gap", "a confidence interval on a schedule's true optimality gap")
    gap.add_argument("--schedule", metavar="FILE", help=f"{_SCHEDULE_HELP}; by default it solves")
    gap.add_argument("--batches", type=int, metavar="N", help="independent batches")
    gap.add_argument("--batch-size", type=int, metavar="N", help="scenarios in each batch")
    size = add("sample-size", "how many scenarios are enough")
    size.add_argument("--counts", type=_counts, metavar="N,N,...", help="scenario counts to try")
    size.add_argument("--tolerance", type=float, metavar="SHARE", help="extra cost to accept")
    sensitivity = add("sensitivity", "how the cost responds to each input")
    sensitivity.add_argument(
        "--sweep",
        dest="sweeps",
        action="append",
        type=_sweep,
        metavar="PARAMETER[=V,V,...]",
        help="such as demand=-0.1,0.1; may be repeated; by default all parameters",
    )
    compare = add("compare", "two schedules on the same fresh draws")
    for name in ("first", "second"):
        compare.add_argument(f"--{name}", required=True, metavar="FILE", help=_SCHEDULE_HELP)
    for subparser in (value, gap, sensitivity):
        subparser.add_argument("--seconds-per-solve", type=float, help="limit of each small solve")
    for subparser in (size, sensitivity, compare):
        subparser.add_argument("--draws", type=int, metavar="N", help="fresh draws")


def run(arguments: argparse.Namespace) -> ExitCode:
    given = {name: value for name, value in vars(arguments).items() if value is not None}
    settings = {name: given[name] for name in _SETTINGS if name in given}
    settings |= {name: inputs.read_schedule(given[name]) for name in _SCHEDULES if name in given}
    return run_analysis(arguments.kind, arguments, settings)


def _counts(text: str) -> list[int]:
    try:
        return [int(count) for count in text.split(",")]
    except ValueError:
        raise argparse.ArgumentTypeError("must be whole numbers with commas between") from None


def _sweep(text: str) -> dict[str, object]:
    parameter, _, values = text.partition("=")
    given = [_number_or_name(value) for value in values.split(",")] if values else None
    return {"parameter": parameter.replace("-", "_"), "values": given}


def _number_or_name(text: str) -> float | str:
    try:
        return float(text)
    except ValueError:
        return text
