"""The database's URL."""

import re

from sqlalchemy import URL, make_url
from sqlalchemy.exc import ArgumentError

from app.urls.faults import ESCAPES, STRAY_AT, BadUrl, check_host, has_stray_at

_POSTGRES_DRIVER = "postgresql+psycopg"
_HIGHEST_PORT = 65535
_EXPECTED = (
    "must look like postgresql://user:password@host:5432/database or sqlite:////path/to/file.db."
)
_PASSWORD_AND_REST = re.compile(r"[^:]+://[^:/]*:([^@]*)@(.*)")


def read_database_url(text: str) -> str:
    """The URL as SQLAlchemy needs it. Raises BadUrl."""
    try:
        url = make_url(text)
        if url.drivername in ("postgres", "postgresql", _POSTGRES_DRIVER):
            if _is_split_wrongly(text):
                raise BadUrl(STRAY_AT)
            url = url.set(drivername=_POSTGRES_DRIVER)
            _check_postgres(url)
            return url.render_as_string(hide_password=False)
        # An in-memory database could not be shared by the API and the worker.
        if url.drivername == "sqlite" and url.database not in (None, "", ":memory:"):
            url.get_dialect()().create_connect_args(url)
            return text
    except (ArgumentError, TypeError, ValueError):
        pass
    raise BadUrl(f"{_EXPECTED} {ESCAPES}")


def _is_split_wrongly(text: str) -> bool:
    """SQLAlchemy ends the password at its first @, and an error would then show the rest."""
    if not (parts := _PASSWORD_AND_REST.match(text)):
        return False
    password, rest = parts.groups()
    address, _, query = rest.partition("?")
    host, _, database = address.partition("/")
    return bool(
        "@" in host
        or re.search("@.*[/:]", database)
        or has_stray_at(query)
        # There is no password: this is the port, the database and the start of an option.
        or (re.match(r"\d+/[^?]*\?.*=", password) and not database)
    )


def _check_postgres(url: URL) -> None:
    from psycopg.pq import Conninfo  # The embedded mode need not load the driver.

    known = {option.keyword.decode() for option in Conninfo.get_defaults()}
    for position, name in enumerate(url.query, start=1):
        if name not in known:
            raise BadUrl(
                f"takes only libpq's options, such as sslmode, but option {position} is not one."
            )
    if url.port is not None and not 0 <= url.port <= _HIGHEST_PORT:
        raise BadUrl(f"must have a port of at most {_HIGHEST_PORT}.")
    _, arguments = url.get_dialect()().create_connect_args(url)
    for host in str(arguments.get("host", "")).split(","):
        if not host.startswith("/"):  # a socket's folder
            check_host(host)
