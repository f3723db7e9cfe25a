import os
import subprocess
import sys
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.command import downgrade
from alembic.runtime.migration import MigrationContext
from sqlalchemy import inspect, text

from app.settings import Settings, SettingsError
from app.store.database import Database
from app.store.migrate import alembic_config, is_migrated, upgrade
from app.store.tables import Base
from tests.app.store.fixtures import add_job, on_embedded_only

UPGRADE_ON_CUE = """
from app.settings import Settings
from app.store.migrate import upgrade
print(flush=True)
input()
upgrade(Settings.from_env())
"""


def test_migrations_build_the_tables_that_the_code_declares(database):
    with database.engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), Base.metadata) == []
        # Alembic does not compare primary keys.
        for table in Base.metadata.sorted_tables:
            key = inspect(connection).get_pk_constraint(table.name)["constrained_columns"]
            assert key == table.primary_key.columns.keys()


def test_the_comparison_covers_the_webhook_tables():
    assert {"webhooks", "webhook_deliveries", "webhook_attempts"} <= set(Base.metadata.tables)


def test_a_second_upgrade_keeps_the_data(settings, jobs):
    job_id = add_job(jobs)
    upgrade(settings)
    assert jobs.get(job_id).status == "queued"


def test_processes_may_upgrade_an_empty_database_at_once(environment):
    command = [sys.executable, "-c", UPGRADE_ON_CUE]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    inherited = {name: v for name, v in os.environ.items() if not name.startswith("LOTWISE_")}
    with (
        subprocess.Popen(command, env=inherited | environment, **pipes) as first,
        subprocess.Popen(command, env=inherited | environment, **pipes) as second,
    ):
        for process in (first, second):
            process.stdout.readline()
        for process in (first, second):
            os.write(process.stdin.fileno(), b"\n")
    assert (first.returncode, second.returncode) == (0, 0)
    with closing(Database(Settings.from_env(environment).database_url)) as database:
        assert is_migrated(database)


def test_downgrade_removes_every_table(database):
    with database.engine.begin() as connection:
        downgrade(alembic_config(connection), "base")
    assert inspect(database.engine).get_table_names() == ["alembic_version"]
    assert not is_migrated(database)


@on_embedded_only
def test_a_newer_database_is_refused(settings, database):
    with database.transaction() as session:
        session.execute(text("UPDATE alembic_version SET version_num = 'future'"))
    with pytest.raises(SettingsError, match="newer Lotwise"):
        upgrade(settings)


@on_embedded_only
def test_sqlite_lets_readers_pass_a_writer(database):
    with database.transaction() as session:
        assert session.scalar(text("PRAGMA journal_mode")) == "wal"
