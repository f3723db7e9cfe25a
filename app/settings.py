"""The service's settings, read from LOTWISE_* environment variables."""

import re
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Annotated, Any, Self

from platformdirs import user_data_path
from pydantic import BeforeValidator, Field, PlainValidator, ValidationInfo, model_validator
from pydantic_settings import BaseSettings, SettingsConfigDict
from sqlalchemy import URL

from app.allowlist import Allowlist, BadEntry
from app.urls.broker import read_broker_url
from app.urls.database import read_database_url
from app.urls.faults import BadUrl

EMBEDDED_BROKER_URL = "filesystem://localhost"

_PLAIN_PATH = re.compile(r"(/(?!\.+(/|$))[\w.~-]+)*", re.ASCII)
_ROUTE_STARTS = (
    "v1",
    "page",
    "docs",
    "docs-assets",
    "openapi.json",
    "healthz",
    "readyz",
    "metrics",
)
_LONGEST_DURATION = 86_400


class SettingsError(Exception):
    """A setting cannot be used. The message names it and says what is expected.

    It is no ValueError, which pydantic would restate with the value, and so with its password.
    """


def _data_dir(text: str) -> Path:
    path = Path(text).expanduser().resolve()
    if path.is_file():
        raise SettingsError(f"LOTWISE_DATA_DIR must be a directory, but {path} is a file.")
    return path


def _embedded_database_url(settings: dict[str, Any]) -> str:
    path = settings["data_dir"] / "lotwise.db"
    return URL.create("sqlite", database=str(path)).render_as_string()


@contextmanager
def blaming(variable: str) -> Iterator[None]:
    try:
        yield
    except BadUrl as error:
        raise SettingsError(f"{variable} {error}") from None


def _database_url(text: str) -> str:
    with blaming("LOTWISE_DATABASE_URL"):
        return read_database_url(text)


def _broker_url(text: str) -> str:
    with blaming("LOTWISE_BROKER_URL"):
        read_broker_url(text)
    return text


def _root_path(text: str) -> str:
    path = text.rstrip("/")
    if not _PLAIN_PATH.fullmatch(path):
        raise SettingsError(
            "LOTWISE_ROOT_PATH must be a path such as /lotwise, of letters, digits and - _ . ~"
        )
    # A proxy may pass the prefix on or strip it, so it must not look like the start of a route.
    if path and (first := path.split("/")[1]) in _ROUTE_STARTS:
        raise SettingsError(f"LOTWISE_ROOT_PATH cannot start with /{first}, as a route does.")
    return path


def _webhook_hosts(text: str) -> Allowlist:
    try:
        return Allowlist.parse(text)
    except BadEntry as error:
        raise SettingsError(
            "LOTWISE_WEBHOOK_HOSTS must look like erp.example.com,10.0.0.5:8069,[::1],10.0.0.0/24, "
            f"with no schemes, paths or wildcards, but entry {error.position} does not."
        ) from None


def _count(text: str, field: ValidationInfo) -> int:
    if text.isdecimal() and int(text) >= 1:
        return int(text)
    raise _not_a("whole number of at least 1", text, field)


def _seconds(text: str, field: ValidationInfo) -> float:
    with suppress(ValueError):
        if 0 < float(text) <= _LONGEST_DURATION:
            return float(text)
    raise _not_a(f"number of seconds above 0 and at most {_LONGEST_DURATION}", text, field)


def _not_a(expected: str, text: str, field: ValidationInfo) -> SettingsError:
    variable = f"LOTWISE_{field.field_name}".upper()
    return SettingsError(f"{variable} must be a {expected}, not {text!r}.")


Count = Annotated[int, BeforeValidator(_count)]
Seconds = Annotated[float, BeforeValidator(_seconds)]


class Settings(BaseSettings):
    """Each field is set by LOTWISE_ and its name in capitals."""

    model_config = SettingsConfigDict(
        env_prefix="LOTWISE_", enable_decoding=False, validate_default=False, frozen=True
    )

    data_dir: Annotated[Path, BeforeValidator(_data_dir)] = Field(
        default_factory=lambda: user_data_path("lotwise", appauthor=False), validate_default=True
    )
    # The URLs may hold passwords, so they stay out of logs and tracebacks.
    database_url: Annotated[str, BeforeValidator(_database_url)] = Field(
        default_factory=_embedded_database_url, repr=False
    )
    broker_url: Annotated[str, BeforeValidator(_broker_url), Field(repr=False)] = (
        EMBEDDED_BROKER_URL
    )
    root_path: Annotated[str, BeforeValidator(_root_path)] = ""
    worker_concurrency: Count = 2
    threads: Count | None = None
    max_attempts: Count = 3
    lease_seconds: Seconds = 20.0
    sweep_seconds: Seconds = 2.0
    resend_seconds: Seconds = 10.0
    overrun_seconds: Seconds = 5.0
    max_queued_jobs: Count = 1000
    memory_limit_mb: Count = 8192
    retention_days: Count | None = None
    webhook_hosts: Annotated[Allowlist, PlainValidator(_webhook_hosts)] = Allowlist()
    webhook_attempts: Count = 10
    webhook_retry_seconds: Seconds = 5.0
    webhook_timeout_seconds: Seconds = 15.0

    @property
    def embedded(self) -> bool:
        """Whether messages pass through the data directory, for want of a broker."""
        return self.broker_url == EMBEDDED_BROKER_URL

    @classmethod
    def from_env(cls, environ: Mapping[str, Any] | None = None) -> Self:
        """Read this process's variables, or only the given ones."""
        if environ is None:
            return cls()
        given = {name: environ.get(f"LOTWISE_{name.upper()}", "") for name in cls.model_fields}
        return cls(**given)

    @model_validator(mode="before")
    @classmethod
    def _treat_blank_as_unset(cls, given: dict[str, str]) -> dict[str, str]:
        return {name: text.strip() for name, text in given.items() if text.strip()}


def ensure_directory(path: Path) -> Path:
    """Create a directory of the embedded store, readable by its owner only."""
    try:
        path.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise SettingsError(
            f"Cannot create {path}: {error.strerror}. Set LOTWISE_DATA_DIR to a writable directory."
        ) from error
    return path
