"""Runs migrations on the caller's connection, or on the database that the settings name."""

from alembic import context
from sqlalchemy import Connection

from app.settings import Settings
from app.store import webhook_tables  # noqa: F401  # Importing adds its tables to Base.
from app.store.database import Database
from app.store.tables import Base


def migrate(connection: Connection) -> None:
    # SQLite can only alter a table by rebuilding it, which batch mode does.
    context.configure(connection=connection, target_metadata=Base.metadata, render_as_batch=True)
    with context.begin_transaction():
        context.run_migrations()


if (given := context.config.attributes.get("connection")) is not None:
    migrate(given)
else:
    with Database(Settings.from_env().database_url).engine.begin() as opened:
        migrate(opened)
