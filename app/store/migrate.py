"""Brings the database's tables up to date."""

import fcntl
import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

from alembic.command import upgrade as run_upgrade
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from alembic.util import CommandError
from sqlalchemy import Connection, Engine, func, select

from app.resources import migrations_dir
from app.settings import Settings, SettingsError, ensure_directory
from app.store.database import Database, translate_outages

_ADVISORY_LOCK_KEY = int.from_bytes(b"lotwise")
# Alembic keeps the running migration in module globals.
_ALEMBIC_LOCK = threading.Lock()


def upgrade(settings: Settings) -> None:
    """Apply the missing migrations. Concurrent callers take turns.

    Raises DatabaseUnavailable if the database cannot be reached.
    """
    with (
        _ALEMBIC_LOCK,
        translate_outages(),
        closing(Database(settings.database_url)) as database,
        _exclusive_transaction(database.engine) as connection,
    ):
        try:
            run_upgrade(alembic_config(connection), "head")
        except CommandError as error:
            raise SettingsError(
                f"The database belongs to a newer Lotwise or to another program: {error}"
            ) from error


def is_migrated(database: Database) -> bool:
    """Whether the tables are the ones that this version expects."""
    with database.transaction() as session:
        return MigrationContext.configure(session.connection()).get_current_revision() == _head()


def alembic_config(connection: Connection | None = None) -> Config:
    """Alembic's configuration, with no need of an alembic.ini."""
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(migrations_dir()).replace("%", "%%"))
    return config


@cache
def _head() -> str | None:
    return ScriptDirectory.from_config(alembic_config()).get_current_head()


@contextmanager
def _exclusive_transaction(engine: Engine) -> Iterator[Connection]:
    if engine.dialect.name != "sqlite":
        with engine.begin() as connection:
            connection.execute(select(func.pg_advisory_xact_lock(_ADVISORY_LOCK_KEY)))
            yield connection
        return
    # SQLite does not wait for its own lock when it changes journal mode, hence a file lock.
    with _file_lock(Path(f"{engine.url.database}.lock")), engine.begin() as connection:
        connection.exec_driver_sql("PRAGMA journal_mode = WAL")
        # The driver would otherwise commit each CREATE TABLE by itself.
        connection.exec_driver_sql("BEGIN IMMEDIATE")
        yield connection


@contextmanager
def _file_lock(path: Path) -> Iterator[None]:
    ensure_directory(path.parent)
    try:
        file = path.open("w")
    except OSError as error:
        raise SettingsError(f"Cannot write in {path.parent}: {error.strerror}.") from error
    with file:
        fcntl.flock(file, fcntl.LOCK_EX)
        yield
