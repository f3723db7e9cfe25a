"""Connections and transactions, alike on SQLite and Postgres."""

import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime

from sqlalchemy import Connection, Engine, Select, create_engine, event, exc, func, make_url, select
from sqlalchemy.orm import Session

# Without these, a server that vanishes would hold a request or a lease renewal for minutes.
_POSTGRES_TIMEOUTS = {"connect_timeout": 3, "tcp_user_timeout": 10_000, "keepalives_idle": 5}
_BUSY_SECONDS = 10


class DatabaseUnavailable(Exception):
    """The database is down, busy or not migrated. The same call may work later."""


class Database:
    """A connection pool that hands out short transactions."""

    def __init__(self, url: str) -> None:
        self.engine = _create_engine(url)

    @contextmanager
    def transaction(self) -> Iterator[Session]:
        """Commit on success and roll back on an error.

        SQLite takes its lock at the first write, so a change that depends on a row's state must
        put that state in the WHERE clause of its first write, not read it beforehand.
        """
        with translate_outages(), Session(self.engine, expire_on_commit=False) as session:
            yield session
            session.commit()

    def close(self) -> None:
        self.engine.dispose()


@contextmanager
def translate_outages() -> Iterator[None]:
    """Turn the drivers' many ways of failing into DatabaseUnavailable."""
    try:
        yield
    except (exc.IntegrityError, exc.DataError):
        raise  # These are about the statement: trying again would not help.
    except exc.DBAPIError as error:
        reason = str(error.orig).strip()
        if error.statement is None and not isinstance(error.orig, sqlite3.Error):
            reason += "\nCheck the server and LOTWISE_DATABASE_URL."
        raise DatabaseUnavailable(reason) from error
    except exc.TimeoutError as error:
        raise DatabaseUnavailable("every connection is in use") from error


def current_time(session: Session) -> datetime:
    """The database's clock, so that leases do not depend on the workers' clocks agreeing."""
    if session.get_bind().dialect.name == "sqlite":
        return datetime.now(UTC)
    now: datetime = session.execute(select(func.clock_timestamp())).scalar_one()
    return now.astimezone(UTC)


def count_in_turn(session: Session, count: Select[int], lock_name: bytes) -> int:
    """Writers count one at a time, each after its own insert, which on SQLite is the lock."""
    if session.get_bind().dialect.name != "sqlite":
        session.execute(select(func.pg_advisory_xact_lock(int.from_bytes(lock_name))))
    return session.execute(count).scalar_one()


def _create_engine(url: str) -> Engine:
    parsed = make_url(url)
    if parsed.get_backend_name() == "sqlite":
        engine = create_engine(parsed, connect_args={"timeout": _BUSY_SECONDS})
        event.listen(engine, "connect", _enforce_foreign_keys)
        return engine
    timeouts = {name: v for name, v in _POSTGRES_TIMEOUTS.items() if name not in parsed.query}
    # PgBouncer may give each transaction another session, so nothing is left in one: no prepared
    # statement, no setting and no lock.
    arguments = {**timeouts, "prepare_threshold": None}
    engine = create_engine(
        parsed, connect_args=arguments, pool_pre_ping=True, pool_timeout=_BUSY_SECONDS
    )
    event.listen(engine, "begin", _limit_idle_time)
    return engine


def _limit_idle_time(connection: Connection) -> None:
    # A worker that freezes in mid-write would otherwise lock its job against the sweep for ever.
    connection.exec_driver_sql("SET LOCAL idle_in_transaction_session_timeout = '15s'")


def _enforce_foreign_keys(connection: sqlite3.Connection, _record: object) -> None:
    connection.execute("PRAGMA foreign_keys = ON")
