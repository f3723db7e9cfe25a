"""Which job a log record is about."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_current_job: ContextVar[str | None] = ContextVar("current_job", default=None)
_MARK = "_lotwise_job_id"


@contextmanager
def job_context(job_id: str | None) -> Iterator[None]:
    """Put the job's id on every line that this thread or task logs inside the block."""
    token = _current_job.set(job_id)
    try:
        yield
    except Exception as error:
        # Uvicorn and Celery log an exception only after it has left the block.
        vars(error).setdefault(_MARK, job_id)
        raise
    finally:
        _current_job.reset(token)


def job_of(record: logging.LogRecord) -> str | None:
    """Outside any context, a message that starts with `Job %s` names its own job."""
    error = record.exc_info[1] if record.exc_info else None
    if job_id := getattr(error, _MARK, None) or _current_job.get():
        return job_id
    if str(record.msg).startswith("Job %s") and isinstance(record.args, tuple) and record.args:
        return str(record.args[0])
    return None
