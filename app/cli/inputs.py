"""Read requests and schedules, and apply the flags that override a request's fields."""

from __future__ import annotations

import argparse
import sys
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from app.cli.errors import InputError, reporting_planning_errors

if TYPE_CHECKING:
    from models.schema import Request

STANDARD_INPUT = "-"
REQUEST_HELP = "the request: .json, .xlsx, or a .zip or folder of CSV files; - for standard input"

# The flag's argparse name, and the section and field of the request that it replaces.
_OVERRIDES = {
    "scenarios": ("scenarios", "count"),
    "seed": ("scenarios", "seed"),
    "time_limit": ("options", "time_limit_seconds"),
    "work_limit": ("options", "work_limit"),
    "solver_seed": ("options", "solver_seed"),
    "gap": ("options", "relative_gap"),
    "method": ("options", "method"),
    "outlook": ("options", "outlook"),
    "horizon_end": ("options", "horizon_end"),
}


def add_request_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help=REQUEST_HELP)
    parser.add_argument("--scenarios", type=int, metavar="N", help="number of scenarios to draw")
    parser.add_argument("--seed", type=int, metavar="N", help="seed of the draws")
    parser.add_argument("--threads", type=whole_number(1), metavar="N", help="cores to use")
    parser.add_argument(
        "--horizon-end",
        choices=("paper", "continue"),
        help="plan as if the plant closed after the last period (paper), or went on",
    )
    # A flag --outlook would make --out, which scripts may use for --output, ambiguous.
    outlook = parser.add_mutually_exclusive_group()
    for flag, value, purpose in (
        ("--no-outlook", False, "give the paper's answer alone, with quickly made orders"),
        ("--with-outlook", True, "give the outlook even if the request turns it off"),
    ):
        outlook.add_argument(flag, dest="outlook", action="store_const", const=value, help=purpose)
    add_spreadsheet_arguments(parser)


def add_spreadsheet_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("where a spreadsheet is ambiguous")
    group.add_argument("--decimal", choices=("point", "comma"), help="the mark in 1.234")
    group.add_argument("--date-order", choices=("dmy", "mdy", "ymd"), help="as in 01/02/2027")
    group.add_argument("--encoding", metavar="NAME", help="code page of CSV files, such as cp1250")


def add_solver_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--time-limit", type=float, metavar="SECONDS", help="wall-clock limit")
    parser.add_argument(
        "--work-limit",
        type=float,
        metavar="UNITS",
        help="a budget of work in place of the clock, which always gives the same plan; "
        "a unit is roughly a second",
    )
    parser.add_argument("--solver-seed", type=int, metavar="N", help="seed of the search")
    parser.add_argument("--gap", type=float, help="relative gap to stop at; 0.01 is 1 %%")
    parser.add_argument("--method", help="auto, extensive, decomposition or search")
    parser.add_argument("-q", "--quiet", action="store_true", help="show no progress")


def read_request(arguments: argparse.Namespace) -> Request:
    """Read ``arguments.file``. Flags go in before validation, so they obey the same rules."""
    from models.schema import parse_request

    document = read_document(arguments.file, arguments)
    for flag, (section, field) in _OVERRIDES.items():
        if (value := getattr(arguments, flag, None)) is not None:
            _override(document, section, field, value)
    if getattr(arguments, "time_limit", None) and getattr(arguments, "work_limit", None) is None:
        _override(document, "options", "work_limit", None)  # or it would silence the flag
    with reporting_planning_errors(describe_source(arguments.file)):
        return parse_request(document)


def read_document(source: str, arguments: argparse.Namespace) -> object:
    """A request in any of its forms, as data that is not yet validated."""
    from app.spreadsheets.loading import load_document

    with reporting_planning_errors(describe_source(source)):
        files = read_files(source)
        return load_document(files, arguments.decimal, arguments.date_order, arguments.encoding)


def read_schedule(source: str) -> object:
    """Read a schedule object, or take the one in a whole result."""
    document = read_json(source)
    # A machine may be called "schedule", but then its value is a list.
    if isinstance(document, dict) and isinstance(document.get("schedule"), dict):
        return document["schedule"]
    return document


def read_json(source: str) -> object:
    from models.schema import load_json

    with reporting_planning_errors(describe_source(source)):
        return load_json(read_bytes(source))


def read_files(source: str) -> list[tuple[str, bytes]]:
    """The name and content of a file, or of each CSV file in a folder."""
    from app.spreadsheets.formats import is_table_file
    from models.schema import MAX_BODY_BYTES

    if source == STANDARD_INPUT:
        return [("", read_bytes(source))]
    try:
        paths = sorted(path for path in Path(source).iterdir() if is_table_file(path.name))
        size = sum(path.stat().st_size for path in paths)
    except OSError:
        return [(Path(source).name, read_bytes(source))]
    if not paths:
        raise InputError(f"cannot read {source}: Is a directory with no CSV files")
    if size > MAX_BODY_BYTES:
        raise InputError(f"{source} is larger than the limit of {MAX_BODY_BYTES:,} bytes")
    return [(path.name, read_bytes(str(path))) for path in paths]


def read_bytes(source: str) -> bytes:
    from models.schema import MAX_BODY_BYTES

    name = describe_source(source)
    try:
        with sys.stdin.buffer if source == STANDARD_INPUT else Path(source).open("rb") as stream:
            raw = stream.read(MAX_BODY_BYTES + 1)
    except OSError as error:
        raise InputError(f"cannot read {name}: {error.strerror}") from error
    if len(raw) > MAX_BODY_BYTES:
        raise InputError(f"{name} is larger than the limit of {MAX_BODY_BYTES:,} bytes")
    return raw


def describe_source(source: str) -> str:
    return "standard input" if source == STANDARD_INPUT else source


def _override(document: object, section: str, field: str, value: object) -> None:
    """Set the field. A document of the wrong shape is left for validation to describe."""
    if not isinstance(document, dict):
        return
    if document.get(section) is None:
        document[section] = {}
    if isinstance(document[section], dict):
        document[section][field] = value


def whole_number(least: int, most: int | None = None) -> Callable[[str], int]:
    """The type of a flag."""
    allowed = f", {least} or more" if most is None else f" from {least} to {most}"

    def read(text: str) -> int:
        if not text.isdecimal() or int(text) < least or (most is not None and int(text) > most):
            raise argparse.ArgumentTypeError(f"must be a whole number{allowed}")
        return int(text)

    return read
