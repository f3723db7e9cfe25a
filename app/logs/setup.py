"""Sends everything that a process has to say through one handler."""

import logging
import os
import sys
import threading
from collections.abc import Mapping
from types import TracebackType
from typing import TypeVar

from app.logs.formats import JsonFormatter, TextFormatter
from app.logs.redaction import Redactor
from app.settings import SettingsError

T = TypeVar("T")

logger = logging.getLogger(__name__)

_FORMATS = {"json": JsonFormatter, "text": TextFormatter}
_LEVELS = {
    "debug": logging.DEBUG,
    "info": logging.INFO,
    "warning": logging.WARNING,
    "error": logging.ERROR,
}
_OWN_LOGGERS = ("app", "worker")


def configure_logging() -> None:
    """Apply LOTWISE_LOG_FORMAT and LOTWISE_LOG_LEVEL, or raise SettingsError."""
    formatter = _choice("LOTWISE_LOG_FORMAT", _FORMATS, "text" if sys.stderr.isatty() else "json")
    level = _choice("LOTWISE_LOG_LEVEL", _LEVELS, "info")
    handler = logging.StreamHandler()
    handler.setFormatter(formatter(Redactor(os.environ)))
    # Below warnings, libraries repeat our lines or mislead: to Celery, every job "succeeded".
    logging.basicConfig(handlers=[handler], level=max(level, logging.WARNING), force=True)
    for name in _OWN_LOGGERS:
        logging.getLogger(name).setLevel(level)
    logging.captureWarnings(True)
    sys.excepthook = _log_uncaught
    threading.excepthook = _log_uncaught_in_thread


def _choice(variable: str, choices: Mapping[str, T], default: str) -> T:
    text = os.environ.get(variable, "").strip() or default
    if text.lower() not in choices:
        raise SettingsError(f"{variable} must be one of {', '.join(choices)}, not {text!r}.")
    return choices[text.lower()]


def _log_uncaught(
    _kind: type[BaseException], error: BaseException, _traceback: TracebackType | None
) -> None:
    logger.critical("The process failed", exc_info=error)


def _log_uncaught_in_thread(failure: threading.ExceptHookArgs) -> None:
    if failure.exc_type is not SystemExit:
        logger.error("A thread failed", exc_info=failure.exc_value)
