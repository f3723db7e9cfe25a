"""The service's settings, read from LOTWISE_* environment variables."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Self
from urllib.parse import urlsplit

from platformdirs import user_data_path
from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from app.allowlist import Allowlist, BadEntry

EMBEDDED_BROKER_URL = "filesystem://localhost"

_BROKER_SCHEMES = ("redis", "rediss")
_POSTGRES_DRIVER = "postgresql+psycopg"
_COUNTS = (
    "worker_concurrency",
    "threads",
    "max_attempts",
    "max_queued_jobs",
    "memory_limit_mb",
    "retention_days",
    "webhook_attempts",
)
_DURATIONS = (
    "lease_seconds",
    "sweep_seconds",
    "resend_seconds",
    "overrun_seconds",
    "webhook_retry_seconds",
    "webhook_timeout_seconds",
)
_LONGEST_DURATION = 86_400


class SettingsError(Exception):
    """A setting cannot be used. The message names it and says what is expected."""


@dataclass(frozen=True)
class Settings:
    """Each field is set by LOTWISE_ and its name in capitals."""

    data_dir: Path
    # The URLs may hold passwords, so they stay out of logs and tracebacks.
    database_url: str = field(repr=False)
    broker_url: str = field(default=EMBEDDED_BROKER_URL, repr=False)
    worker_concurrency: int = 2
    threads: int | None = None
    max_attempts: int = 3
    lease_seconds: float = 20.0
    sweep_seconds: float = 2.0
    resend_seconds: float = 10.0
    overrun_seconds: float = 5.0
    max_queued_jobs: int = 1000
    memory_limit_mb: int = 8192
    retention_days: int | None = None
    webhook_hosts: Allowlist = field(default_factory=Allowlist)
    webhook_attempts: int = 10
    webhook_retry_seconds: float = 5.0
    webhook_timeout_seconds: float = 15.0

    @property
    def embedded(self) -> bool:
        """Whether messages pass through the data directory, for want of a broker."""
        return self.broker_url == EMBEDDED_BROKER_URL

    @classmethod
    def from_env(cls, environ: Mapping[str, str] | None = None) -> Self:
        """Read the settings. An empty variable counts as unset."""
        source = os.environ if environ is None else environ
        given = {
            name.removeprefix("LOTWISE_").lower(): value.strip()
            for name, value in source.items()
            if name.startswith("LOTWISE_") and value.strip()
        }
        data_dir = _data_dir(given.get("data_dir"))
        values: dict[str, Any] = {
            **{name: _count(name, given[name]) for name in _COUNTS if name in given},
            **{name: _duration(name, given[name]) for name in _DURATIONS if name in given},
        }
        return cls(
            data_dir=data_dir,
            database_url=_database_url(given.get("database_url"), data_dir),
            broker_url=_broker_url(given.get("broker_url")),
            webhook_hosts=_webhook_hosts(given.get("webhook_hosts", "")),
            **values,
        )


def ensure_directory(path: Path) -> Path:
    """Create a directory of the embedded store, readable by its owner only."""
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise SettingsError(
            f"Cannot create {path}: {error.strerror}. Set LOTWISE_DATA_DIR to a writable directory."
        ) from error
    return path


def _data_dir(text: str | None) -> Path:
    path = Path(text).expanduser().resolve() if text else user_data_path("lotwise", appauthor=False)
    if path.is_file():
        raise SettingsError(f"LOTWISE_DATA_DIR must be a directory, but {path} is a file.")
    return path


def _database_url(text: str | None, data_dir: Path) -> str:
    if text is None:
        return URL.create("sqlite", database=str(data_dir / "lotwise.db")).render_as_string()
    expected = (
        "LOTWISE_DATABASE_URL must look like postgresql://user:password@host:5432/database "
        "or sqlite:////path/to/file.db."
    )
    try:
        url = make_url(text)
    except (ArgumentError, ValueError):
        raise SettingsError(expected) from None
    if url.drivername in ("postgres", "postgresql", _POSTGRES_DRIVER):
        return url.set(drivername=_POSTGRES_DRIVER).render_as_string(hide_password=False)
    # An in-memory database could not be shared by the API and the worker.
    if url.drivername == "sqlite" and url.database not in (None, "", ":memory:"):
        return text
    raise SettingsError(expected)


def _broker_url(text: str | None) -> str:
    if text is None:
        return EMBEDDED_BROKER_URL
    expected = "LOTWISE_BROKER_URL must look like redis://host:6379/0, or be unset."
    try:
        url = urlsplit(text)
        usable = url.scheme in _BROKER_SCHEMES and url.hostname and url.port != 0
    except ValueError:
        raise SettingsError(expected) from None
    if not usable:
        raise SettingsError(expected)
    return text


def _webhook_hosts(text: str) -> Allowlist:
    try:
        return Allowlist.parse(text)
    except BadEntry as error:
        raise SettingsError(
            "LOTWISE_WEBHOOK_HOSTS must look like erp.example.com,10.0.0.5:8069,[::1],10.0.0.0/24, "
            f"with no schemes, paths or wildcards, but entry {error.position} does not."
        ) from None


def _count(name: str, text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise SettingsError(
            f"LOTWISE_{name.upper()} must be a whole number of at least 1, not {text!r}."
        )
    return int(text)


def _duration(name: str, text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds <= _LONGEST_DURATION:
        raise SettingsError(
            f"LOTWISE_{name.upper()} must be a number of seconds above 0 and at most "
            f"{_LONGEST_DURATION}, not {text!r}."
        )
    return seconds
