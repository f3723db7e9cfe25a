"""A log record as a line of JSON or of text. No content can start a line of its own."""

import json
import logging
from datetime import UTC, datetime
from typing import Any

from app.logs.context import job_of
from app.logs.redaction import Redactor


class _EventFormatter(logging.Formatter):
    def __init__(self, redact: Redactor) -> None:
        super().__init__()
        self._redact = redact

    def _event(self, record: logging.LogRecord) -> dict[str, Any]:
        """A call adds fields of its own with `extra={"fields": {...}}`."""
        error = record.exc_info[1] if record.exc_info else None
        event = {
            "time": datetime.fromtimestamp(record.created, UTC).isoformat(timespec="milliseconds"),
            "level": record.levelname.lower(),
            "logger": record.name,
            "pid": record.process,
            "message": _message(record),
            "job_id": job_of(record),
            **getattr(record, "fields", {}),
            "exception": error and record.exc_info and self.formatException(record.exc_info),
        }
        return {
            name: value if isinstance(value, int | float) else self._redact(str(value))
            for name, value in event.items()
            if value is not None
        }


class JsonFormatter(_EventFormatter):
    def format(self, record: logging.LogRecord) -> str:
        return json.dumps(self._event(record))


class TextFormatter(_EventFormatter):
    def format(self, record: logging.LogRecord) -> str:
        event = self._event(record)
        line = f"{event['time']} {record.levelname:<7} {event['message']}"
        if "job_id" in event:
            line += f" job_id={event['job_id']}"
        traceback = [f"    | {text}" for text in event.get("exception", "").splitlines()]
        return "\n".join(map(_printable, [line, *traceback]))


def _message(record: logging.LogRecord) -> str:
    try:
        return record.getMessage()
    except (TypeError, ValueError, KeyError):
        # The logging module would print the arguments as they are, secrets included.
        return f"{record.msg} {record.args}"


def _printable(text: str) -> str:
    return "".join(sign if sign.isprintable() else ascii(sign)[1:-1] for sign in text)
