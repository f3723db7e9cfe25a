"""Propose each product's demand from order lines or a grid of past demand."""

from __future__ import annotations

import argparse
from typing import TYPE_CHECKING, Any

from app.cli import inputs, outputs
from app.cli.errors import ExitCode, InputError, reporting_planning_errors

if TYPE_CHECKING:
    from models.history.schema import Proposal


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a workbook or CSV; - for standard input")
    parser.add_argument("--period", choices=("month", "week", "day"), help="what to sum into")
    parser.add_argument("--horizon", type=int, metavar="N", help="periods to forecast (12)")
    parser.add_argument("--first-period", metavar="LABEL", help="such as 2027-01 or 2027-W05")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet with the history")
    for role in ("product", "date", "quantity"):
        parser.add_argument(f"--{role}-column", metavar="NAME", help=f"the column with the {role}")
    parser.add_argument("--into", metavar="REQUEST", help="give this request the proposed demand")
    parser.add_argument(
        "--resample", action="store_true", help="with --into: repeat whole past periods instead"
    )
    parser.add_argument("--json", action="store_true", help="print JSON even on a terminal")
    outputs.add_request_output(
        parser, "write the proposal as .json, or with --into the request as .json, .xlsx or .zip"
    )
    inputs.add_spreadsheet_arguments(parser)


def run(arguments: argparse.Namespace) -> ExitCode:
    if arguments.into is not None:
        return _run_into(arguments)
    if arguments.resample:
        raise InputError("--resample needs --into")
    if arguments.output is not None and arguments.output.suffix.lower() != ".json":
        raise InputError("a proposal is written as .json; for a workbook, use --into")
    horizon = {} if arguments.horizon is None else {"horizon": arguments.horizon}
    proposal = _propose(arguments, first_period=arguments.first_period, **horizon)
    outputs.deliver_result(proposal, arguments)
    return ExitCode.SUCCESS


def _run_into(arguments: argparse.Namespace) -> ExitCode:
    from models.history.merging import merge, periods_of

    if arguments.horizon is not None or arguments.first_period is not None:
        raise InputError("--into uses the request's periods; drop --horizon and --first-period")
    if arguments.into == arguments.file == inputs.STANDARD_INPUT:
        raise InputError("only one of the history and the request can be standard input")
    name = inputs.describe_source(arguments.into)
    document = inputs.read_document(arguments.into, arguments)
    with reporting_planning_errors(name):
        periods = periods_of(document)
    proposal = _propose(arguments, periods=periods)
    with reporting_planning_errors(name):
        request, unmatched = merge(document, proposal, arguments.resample)
    outputs.warn(*proposal.warnings, *unmatched)
    own = {product.id for product in request.products if product.backorder_cost is not None}
    used = [product for product in proposal.products if product.id in own]
    shown = proposal.model_copy(update={"products": used, "warnings": []})
    if arguments.output is not None:
        outputs.save_request(request, arguments.output)
    if str(arguments.output) != "-":
        outputs.show(lambda: outputs.as_json(request, exclude_unset=True), shown, arguments)
    return ExitCode.SUCCESS


def _propose(arguments: argparse.Namespace, **options: Any) -> Proposal:
    from dataclasses import fields

    from app.history.columns import Layout
    from app.history.tables import propose_from_files

    layout = Layout(**{field.name: getattr(arguments, field.name) for field in fields(Layout)})
    files = inputs.read_files(arguments.file)
    with reporting_planning_errors(inputs.describe_source(arguments.file)):
        return propose_from_files(files, layout, period=arguments.period, **options)
