"""Runs the commands of docs/operations.md, as they are written there."""

import os
import re
from contextlib import closing

from alembic.command import downgrade

from app.queue.client import JobQueue
from app.queue.dispatch import Dispatcher
from app.settings import Settings
from app.store.database import Database
from app.store.migrate import alembic_config, is_migrated
from app.store.tables import Base
from tests.app.store.fixtures import add_job
from tests.app.store.past_jobs import add_solved_job
from tests.support.binaries import find_postgres_bin_dir
from tests.support.commands import PROJECT_DIR


def follow(sandbox, heading):
    manual = (PROJECT_DIR / "docs" / "operations.md").read_text()
    commands = re.search(rf"^#+ {heading}\n.*?```sh\n(.*?)```", manual, re.M | re.S)[1]
    path = os.pathsep.join([str(find_postgres_bin_dir()), sandbox.environment["PATH"]])
    done = sandbox.run("sh", "-euc", commands, settings={"PATH": path})
    assert done.returncode == 0, done.stderr


def as_documented(url):
    return url.replace("postgresql+psycopg://", "postgresql://")


def every_row(database):
    with database.transaction() as session:
        return {
            table.name: set(session.execute(table.select()))
            for table in Base.metadata.sorted_tables
        }


def test_a_backup_of_a_store_in_use_is_restored(
    environment, settings, database, jobs, leases, sandbox, request
):
    store = "the embedded store" if settings.embedded else "Postgres"
    sandbox.environment |= {name: as_documented(value) for name, value in environment.items()}
    add_solved_job(jobs, leases)
    waiting = add_job(jobs)
    backed_up = every_row(database)

    follow(sandbox, f"Back up {store}")
    jobs.delete(waiting)
    add_job(jobs)
    database.close()
    if not settings.embedded:
        empty = request.getfixturevalue("postgres_server").create_database()
        sandbox.environment["LOTWISE_DATABASE_URL"] = as_documented(empty)
    follow(sandbox, f"Restore {store}")

    settings = Settings.from_env({**sandbox.environment, "LOTWISE_RESEND_SECONDS": "1e-6"})
    with closing(Database(settings.database_url)) as restored, closing(JobQueue(settings)) as queue:
        assert every_row(restored) == backed_up
        assert Dispatcher(restored, queue, settings).send_missing() == [waiting]


def test_an_upgrade_from_the_first_version_keeps_the_jobs(
    environment, database, jobs, leases, sandbox
):
    sandbox.environment |= environment
    job_id = add_solved_job(jobs, leases)
    result = jobs.result(job_id)
    with database.engine.begin() as connection:
        downgrade(alembic_config(connection), "0001")
    assert not is_migrated(database)

    follow(sandbox, "Upgrade")

    assert is_migrated(database)
    assert jobs.result(job_id) == result
