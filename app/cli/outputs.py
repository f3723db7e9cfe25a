"""Deliver a result: JSON for programs and files, tables for a person at a terminal."""

from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from app.cli.errors import CommandError

if TYPE_CHECKING:
    from pydantic import BaseModel


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON even on a terminal")
    parser.add_argument(
        "-o", "--output", type=writable_path, metavar="FILE", help="write the JSON to this file"
    )


def deliver_result(result: BaseModel, arguments: argparse.Namespace) -> None:
    if arguments.output is not None:
        save(_as_json(result), arguments.output)
    if arguments.json or (arguments.output is None and not sys.stdout.isatty()):
        sys.stdout.buffer.write(_as_json(result))
    elif sys.stdout.isatty():
        _print_tables(result)


def _print_tables(result: BaseModel) -> None:
    from app.cli.display.findings import print_finding
    from app.cli.display.report import print_report
    from models.schema import Result
    from models.schema.findings import Finding

    if isinstance(result, Result):
        print_report(result)
    elif isinstance(result, Finding):
        print_finding(result)


def _as_json(result: BaseModel) -> bytes:
    return result.model_dump_json(indent=2).encode() + b"\n"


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
