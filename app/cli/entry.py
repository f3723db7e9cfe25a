"""Parse the command line, run the command, and turn a failure into a message and an exit code."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from app.cli.commands import COMMANDS
from app.cli.display.text import printable
from app.cli.errors import CommandError, ExitCode

_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def main(argv: Sequence[str] | None = None) -> int:
    # Collecting garbage among the libraries' objects, while they load and again at exit, would
    # take a quarter of a short solve.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name that the terminal's encoding lacks must not cost the user a finished plan.
        sys.stdout.reconfigure(errors="backslashreplace")
    parser = build_parser()
    arguments = parser.parse_args(argv)
    if arguments.command is None:
        parser.print_help(sys.stderr)
        return ExitCode.BAD_INPUT
    try:
        exit_code: ExitCode = arguments.run(arguments)
        sys.stdout.flush()
    except CommandError as error:
        print(f"lotwise: {printable(str(error))}", file=sys.stderr)
        for detail in error.details:
            print(f"  {printable(detail)}", file=sys.stderr)
        return error.exit_code
    except KeyboardInterrupt:
        return ExitCode.INTERRUPTED
    except BrokenPipeError:
        # The reader left, as `head` does. Keep Python's last flush from complaining too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return ExitCode.FAILURE
    return exit_code


def build_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="lotwise",
        description="Lot sizing and scheduling under uncertain demand and workforce speed.",
        epilog="Try it: lotwise example | lotwise solve -",
    )
    parser.add_argument("--version", action=_PrintVersion, nargs=0, help="print the version")
    subparsers = parser.add_subparsers(dest="command", metavar="COMMAND", title="commands")
    for name, command in COMMANDS.items():
        subparser = subparsers.add_parser(name, help=command.__doc__, description=command.__doc__)
        if hasattr(command, "add_arguments"):
            command.add_arguments(subparser)
        subparser.set_defaults(run=command.run)
    return parser


class _PrintVersion(argparse.Action):
    """Unlike argparse's own action, this reads the package metadata only when asked."""

    def __call__(self, parser: argparse.ArgumentParser, *_: object, **__: object) -> NoReturn:
        from importlib.metadata import version

        print(f"lotwise {version('lotwise')}")
        parser.exit()
