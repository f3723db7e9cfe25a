"""Find the best schedule for a request, with no server."""

from __future__ import annotations

import argparse
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from app.cli import inputs, outputs
from app.cli.display.progress import show_progress
from app.cli.errors import ExitCode, reporting_planning_errors

if TYPE_CHECKING:
    from models.schema import Request


def add_arguments(parser: argparse.ArgumentParser) -> None:
    inputs.add_request_arguments(parser)
    inputs.add_solver_arguments(parser)
    outputs.add_output_arguments(parser)


def run(arguments: argparse.Namespace) -> ExitCode:
    return solve_and_deliver(inputs.read_request, arguments)


def solve_and_deliver(
    read_request: Callable[[argparse.Namespace], Request], arguments: argparse.Namespace
) -> ExitCode:
    # Reading the request counts towards the time limit, but waiting for a pipe does not.
    worked = time.process_time()
    request = read_request(arguments)
    began = time.monotonic() - (time.process_time() - worked)
    with (
        _catch_first_interrupt() as interrupted,
        reporting_planning_errors(inputs.describe_source(arguments.file)),
        show_progress(request, quiet=arguments.quiet) as listeners,
    ):
        from models.planning import solve

        result = solve(
            request,
            on_progress=listeners.on_progress,
            on_plan=listeners.on_plan,
            should_stop=interrupted.is_set,
            threads=arguments.threads,
            began=began,
        )
    outputs.deliver_result(result, arguments)
    return ExitCode.INTERRUPTED if interrupted.is_set() else ExitCode.SUCCESS


@contextmanager
def _catch_first_interrupt() -> Iterator[threading.Event]:
    """Let one Ctrl-C ask for the best plan so far; a second one aborts."""
    interrupted = threading.Event()

    def ask_to_stop(*_: object) -> None:
        signal.signal(signal.SIGINT, previous_handler)
        interrupted.set()

    previous_handler = signal.getsignal(signal.SIGINT)
    signal.signal(signal.SIGINT, ask_to_stop)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, previous_handler)
