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


@contextmanager
def reporting_outage(kind: type[Exception], message: str) -> Iterator[None]:
    """Restate the failure of a server, with the driver's own words under the message."""
    try:
        yield
    except kind as error:
        raise CommandError(message, [line.strip() for line in str(error).splitlines()]) from error


def migrate_database(settings: Settings) -> None:
    from app.store.database import DatabaseUnavailable
    from app.store.migrate import upgrade

    with reporting_outage(DatabaseUnavailable, "cannot migrate the database:"):
        upgrade(settings)


def check_connections(settings: Settings) -> None:
    from app.queue.client import BrokerUnavailable, JobQueue
    from app.store.database import Database, DatabaseUnavailable
    from app.store.migrate import is_migrated

    with (
        reporting_outage(BrokerUnavailable, "cannot reach the broker:"),
        reporting_outage(DatabaseUnavailable, "cannot reach the database:"),
        closing(JobQueue(settings)) as queue,
        closing(Database(settings.database_url)) as database,
    ):
        queue.depth()
        if not is_migrated(database):
            raise CommandError("the database is not up to date. Run `lotwise migrate`.")
