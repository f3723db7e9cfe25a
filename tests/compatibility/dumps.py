"""A database as SQL text: its tables in each dialect, and rows that both dialects read."""

from collections.abc import Iterator
from contextlib import closing
from datetime import datetime
from pathlib import Path

from sqlalchemy import MetaData, create_mock_engine, select

import app.store.webhook_tables  # noqa: F401  # adds its tables to Base
from app.store.database import Database
from app.store.tables import Base

DIALECTS = ("sqlite", "postgresql")


def dump(database_url: str, folder: Path) -> None:
    """The tables are kept too, so that an edit to a released migration cannot pass unseen."""
    metadata = MetaData(naming_convention=Base.metadata.naming_convention)
    for table in Base.metadata.sorted_tables:
        table.to_metadata(metadata)
    with closing(Database(database_url)) as database:
        metadata.reflect(database.engine, only=["alembic_version"])
        (folder / "rows.sql").write_text("".join(_inserts(database, metadata)), "utf-8")
    for dialect in DIALECTS:
        (folder / f"tables.{dialect}.sql").write_text(_definitions(metadata, dialect), "utf-8")


def restore(folder: Path, database_url: str) -> None:
    """Fill an empty database."""
    with closing(Database(database_url)) as database:
        dialect = database.engine.dialect.name
        if dialect == "sqlite":
            Path(database.engine.url.database).parent.mkdir(exist_ok=True)
        names = f"tables.{dialect}.sql", "rows.sql"
        script = "".join((folder / name).read_text("utf-8") for name in names)
        with closing(database.engine.raw_connection()) as connection:
            if dialect == "sqlite":
                connection.cursor().executescript(f"BEGIN; {script}")
            else:
                connection.cursor().execute(f"SET LOCAL TIME ZONE 'UTC'; {script}")
            connection.commit()


def _definitions(metadata: MetaData, dialect: str) -> str:
    statements = []
    engine = create_mock_engine(f"{dialect}://", lambda ddl, *_: statements.append(ddl))
    metadata.create_all(engine, checkfirst=False)
    text = "".join(f"{str(ddl.compile(dialect=engine.dialect)).strip()};\n" for ddl in statements)
    return text.replace(" \n", "\n")


def _inserts(database: Database, metadata: MetaData) -> Iterator[str]:
    with database.transaction() as session:
        for table in metadata.sorted_tables:
            columns = ", ".join(f'"{column.name}"' for column in table.columns)
            for row in session.execute(select(table)):
                values = ", ".join(map(_literal, row))
                yield f"INSERT INTO {table.name} ({columns}) VALUES ({values});\n"


def _literal(value: object) -> str:
    match value:
        case None:
            return "NULL"
        case bool() | int() | float():
            return repr(value).upper()
        case datetime():
            return f"'{value:%Y-%m-%d %H:%M:%S.%f}'"
        case str():
            return "'" + value.replace("'", "''") + "'"
    raise TypeError(f"No SQL literal is known for {value!r}.")
