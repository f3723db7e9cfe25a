"""How a command fails."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from enum import IntEnum


class ExitCode(IntEnum):
    SUCCESS = 0
    FAILURE = 1
    BAD_INPUT = 2
    INTERRUPTED = 130


class CommandError(Exception):
    """A failure that the user can act on. It is printed without a traceback."""

    exit_code = ExitCode.FAILURE

    def __init__(self, message: str, details: Sequence[str] = ()) -> None:
        super().__init__(message)
        self.details = details


class InputError(CommandError):
    """A faulty file, flag or setting."""

    exit_code = ExitCode.BAD_INPUT


@contextmanager
def reporting_planning_errors(subject: str) -> Iterator[None]:
    """Restate the library's errors as command errors, blaming faulty fields on ``subject``."""
    from models.schema import InvalidRequest, PlanningError

    try:
        yield
    except InvalidRequest as error:
        faults = [
            f"{fault.field}: {fault.message}" if fault.field else fault.message
            for fault in error.errors
        ]
        raise InputError(f"{subject} cannot be used:", faults) from error
    except PlanningError as error:
        raise CommandError(str(error)) from error
