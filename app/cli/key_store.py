"""The stored keys, as the commands keys and serve reach them."""

from collections.abc import Iterator
from contextlib import closing, contextmanager

from app.cli.errors import CommandError
from app.cli.service import migrate_database, reporting_outage
from app.settings import Settings
from app.store.database import Database, DatabaseUnavailable
from app.store.keys import KeyStore
from app.store.migrate import is_migrated


@contextmanager
def open_key_store(settings: Settings) -> Iterator[KeyStore]:
    if settings.embedded:
        migrate_database(settings)
    with (
        reporting_outage(DatabaseUnavailable, "cannot read the API keys from the database:"),
        closing(Database(settings.database_url)) as database,
    ):
        if not is_migrated(database):
            raise CommandError(
                "the database is not up to date. Run `lotwise migrate`, and then "
                "`lotwise keys create NAME` if there is no key yet."
            )
        yield KeyStore(database)


def require_a_key(settings: Settings, host: str) -> None:
    with open_key_store(settings) as keys:
        if not keys.all():
            raise CommandError(
                f"will not listen on {host} without an API key, because other "
                "machines could reach it. Create one with `lotwise keys create NAME`."
            )
