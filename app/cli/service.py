"""What the commands serve, worker and migrate share."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import TYPE_CHECKING

from app.cli.errors import CommandError, InputError
from app.resources import module_command

if TYPE_CHECKING:
    from app.settings import Settings

# A process, because app may not import worker.
WORKER_COMMAND = module_command("worker")


@contextmanager
def service_settings() -> Iterator[Settings]:
    """Yield the settings. Some faults, such as a read-only directory, show only in use."""
    from app.settings import Settings, SettingsError

    try:
        yield Settings.from_env()
    except SettingsError as error:
        raise InputError(str(error)) from error


def migrate_database(settings: Settings) -> None:
    from app.store.database import DatabaseUnavailable
    from app.store.migrate import upgrade

    try:
        upgrade(settings)
    except DatabaseUnavailable as error:
        raise CommandError("cannot migrate the database:", _lines(error)) from error


def check_connections(settings: Settings) -> None:
    from app.queue.client import BrokerUnavailable, JobQueue
    from app.store.database import Database, DatabaseUnavailable
    from app.store.migrate import is_migrated

    try:
        with closing(JobQueue(settings)) as queue:
            queue.depth()
        with closing(Database(settings.database_url)) as database:
            if not is_migrated(database):
                raise CommandError("the database is not up to date. Run `lotwise migrate`.")
    except BrokerUnavailable as error:
        raise CommandError("cannot reach the broker:", _lines(error)) from error
    except DatabaseUnavailable as error:
        raise CommandError("cannot reach the database:", _lines(error)) from error


def _lines(error: Exception) -> list[str]:
    return [line.strip() for line in str(error).splitlines()]
