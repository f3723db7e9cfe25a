"""Deliver a result or a request: JSON or spreadsheets as files, tables at a terminal."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from app.cli.display.text import printable
from app.cli.errors import CommandError, reporting_planning_errors

if TYPE_CHECKING:
    from pydantic import BaseModel

    from models.schema import PlanWarning, Request

DESTINATION_HELP = ".json, .xlsx, or a .zip or folder for CSV files; - prints the JSON"
_STANDARD_OUTPUT = Path("-")


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON even on a terminal")
    parser.add_argument(
        "-o",
        "--output",
        type=writable_path,
        metavar="FILE",
        help="write to this file: .xlsx, .csv (the orders), .zip (every table), or else JSON",
    )


def add_request_output(
    parser: argparse.ArgumentParser, purpose: str = DESTINATION_HELP, default: str | None = None
) -> None:
    parser.add_argument(
        "-o", "--output", type=request_destination, default=default, metavar="FILE", help=purpose
    )


def deliver_result(result: BaseModel, arguments: argparse.Namespace) -> None:
    if arguments.output is not None:
        save(_result_file(result, arguments.output.suffix.lower()), arguments.output)
    show(lambda: as_json(result), result, arguments)


def show(content: Callable[[], bytes], result: BaseModel, arguments: argparse.Namespace) -> None:
    """Tables of the result at a terminal, and in a pipe the JSON, unless that went to a file."""
    if arguments.json or (arguments.output is None and not sys.stdout.isatty()):
        sys.stdout.buffer.write(content())
    elif sys.stdout.isatty():
        _print_tables(result)


def warn(*warnings: PlanWarning) -> None:
    for warning in warnings:
        print(f"Warning: {printable(warning.message)}", file=sys.stderr)


def _result_file(result: BaseModel, suffix: str) -> bytes:
    if suffix not in (".xlsx", ".csv", ".zip"):
        return as_json(result)

    from app.spreadsheets import results
    from app.spreadsheets.csv_writing import write_csv, write_zip
    from app.spreadsheets.xlsx_writing import write_xlsx
    from models.schema import Result

    if not isinstance(result, Result):
        sheets = [results.finding_sheet(result)]
    elif suffix == ".xlsx":
        sheets = results.result_sheets(result)
    else:
        sheets = list(results.result_tables(result).values())
    if suffix == ".csv":
        return write_csv(sheets[0])
    return write_xlsx(sheets) if suffix == ".xlsx" else write_zip(sheets)


def save_request(request: Request, path: Path) -> None:
    """In the form that the path's suffix names. A path with none is a folder of CSV files."""
    suffix = "" if path.is_dir() else path.suffix.lower()
    if path == _STANDARD_OUTPUT:
        sys.stdout.buffer.write(as_json(request, exclude_unset=True))
    elif suffix == ".json":
        save(as_json(request, exclude_unset=True), path)
    else:
        with reporting_planning_errors("the request"):
            _save_tables(request, path, suffix)


def _save_tables(request: Request, path: Path, suffix: str) -> None:
    from app.spreadsheets.csv_writing import csv_files, csv_name, write_zip
    from app.spreadsheets.workbook.writing import request_sheets, request_workbook

    if suffix:
        workbook = suffix == ".xlsx"
        save(request_workbook(request) if workbook else write_zip(request_sheets(request)), path)
        return
    sheets = request_sheets(request)
    # They would be read back as a part of this request.
    stale = [csv_name(s.name) for s in sheets if not s.rows and (path / csv_name(s.name)).exists()]
    if stale:
        raise CommandError(f"{path} holds tables of another request; remove {', '.join(stale)}")
    try:
        path.mkdir(exist_ok=True)
    except OSError as error:
        raise CommandError(f"cannot write {path}: {error.strerror}") from error
    for name, content in csv_files(sheets).items():
        save(content, path / name)


def request_destination(text: str) -> Path:
    path = Path(text)
    if path == _STANDARD_OUTPUT or path.is_dir():
        return path
    if path.suffix.lower() not in ("", ".json", ".xlsx", ".zip"):
        raise argparse.ArgumentTypeError(f"must be {DESTINATION_HELP}")
    return writable_path(text)


def _print_tables(result: BaseModel) -> None:
    from app.cli.display.findings import print_finding
    from app.cli.display.history import print_proposal
    from app.cli.display.report import print_report
    from models.history.schema import Proposal
    from models.schema import Result
    from models.schema.findings import Finding

    if isinstance(result, Result):
        print_report(result)
    elif isinstance(result, Finding):
        print_finding(result)
    elif isinstance(result, Proposal):
        print_proposal(result)


def as_json(model: BaseModel, *, exclude_unset: bool = False) -> bytes:
    return model.model_dump_json(indent=2, exclude_unset=exclude_unset).encode() + b"\n"


def save(content: bytes, path: Path) -> None:
    try:
        path.write_bytes(content)
    except OSError as error:
        raise CommandError(f"cannot write {path}: {error.strerror}") from error


def writable_path(text: str) -> Path:
    """Refuse a bad destination now, not after a long solve."""
    path = Path(text)
    if path.is_dir():
        raise argparse.ArgumentTypeError(f"{text!r} is a directory")
    if not path.parent.is_dir():
        raise argparse.ArgumentTypeError(f"there is no directory {str(path.parent)!r}")
    if not os.access(path if path.exists() else path.parent, os.W_OK):
        raise argparse.ArgumentTypeError(f"no permission to write {text!r}")
    return path
