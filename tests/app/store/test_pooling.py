"""PgBouncer's transaction mode gives each transaction any session, so none may keep anything."""

from sqlalchemy import text

from app.store.database import Database
from app.store.jobs import JobStore
from app.store.migrate import upgrade
from tests.app.store.fixtures import add_job, changed, on_servers_only

pytestmark = on_servers_only

LEFT_IN_THE_SESSION = """
    SELECT statement FROM pg_prepared_statements
    UNION ALL SELECT name FROM pg_settings WHERE source = 'session'
    UNION ALL SELECT locktype FROM pg_locks WHERE locktype = 'advisory' AND pid = pg_backend_pid()
"""


def left_behind(database):
    assert database.engine.pool.checkedin() == 1
    with database.engine.connect() as connection:
        # The driver's own connection, so that our transactions' settings are not made.
        return connection.connection.driver_connection.execute(LEFT_IN_THE_SESSION).fetchall()


def test_jobs_leave_nothing_in_the_session(database, leases):
    jobs = JobStore(database, 100)
    for _ in range(10):
        leases.claim(add_job(jobs))
    assert left_behind(database) == []


def test_a_migration_leaves_nothing_in_the_session(settings, postgres_server, monkeypatch):
    found, close = [], Database.close
    monkeypatch.setattr(Database, "close", lambda it: (found.append(left_behind(it)), close(it)))
    upgrade(changed(settings, database_url=postgres_server.create_database()))
    assert found == [[]]


def test_every_transaction_limits_its_idle_time(database):
    for _ in range(2):
        with database.transaction() as session:
            assert session.scalar(text("SHOW idle_in_transaction_session_timeout")) == "15s"
