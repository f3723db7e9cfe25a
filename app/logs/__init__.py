"""The log of the API and the worker: one line for each event, on standard error."""

from app.logs.context import job_context
from app.logs.setup import configure_logging

__all__ = ["configure_logging", "job_context"]
