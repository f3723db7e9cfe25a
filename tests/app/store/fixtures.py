"""Fixtures and documents for every test that needs a job store."""

import json
from contextlib import closing
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest

from app.queue.client import JobQueue
from app.queue.dispatch import Dispatcher
from app.settings import Settings, ensure_directory
from app.store.database import _POSTGRES_TIMEOUTS, Database
from app.store.jobs import JobStore, NewJob
from app.store.leases import LeaseStore
from app.store.migrate import upgrade

__all__ = ["database", "dispatcher", "environment", "jobs", "leases", "queue", "settings"]

on_embedded_only = pytest.mark.parametrize("environment", ["embedded"], indirect=True)
on_servers_only = pytest.mark.parametrize("environment", ["servers"], indirect=True)


@pytest.fixture(params=["embedded", "servers"])
def environment(request, tmp_path, monkeypatch):
    """Variables for SQLite with the embedded broker, then for Postgres with Redis."""
    # A slow machine must not look like an outage, or like a lost worker.
    monkeypatch.setattr("app.queue.client._TIMEOUT_SECONDS", 60)
    monkeypatch.setattr("app.store.database._BUSY_SECONDS", 60)
    monkeypatch.setattr("app.http.probe._PATIENCE_SECONDS", 60)
    monkeypatch.setitem(_POSTGRES_TIMEOUTS, "connect_timeout", 60)
    variables = {"LOTWISE_DATA_DIR": str(tmp_path / "data"), "LOTWISE_LEASE_SECONDS": "3600"}
    if request.param == "servers":
        postgres, redis = map(request.getfixturevalue, ("postgres_server", "redis_server"))
        redis.flush()
        variables["LOTWISE_DATABASE_URL"] = postgres.create_database()
        variables["LOTWISE_BROKER_URL"] = redis.url
    return variables


@pytest.fixture
def settings(environment):
    settings = Settings.from_env(environment)
    file = settings.data_dir / "lotwise.db"
    if settings.embedded and not file.exists():
        ensure_directory(file.parent)
        file.write_bytes(_migrated_sqlite_file())
    else:
        upgrade(settings)
    return settings


@cache
def _migrated_sqlite_file() -> bytes:
    with TemporaryDirectory() as folder:
        upgrade(Settings.from_env({"LOTWISE_DATA_DIR": folder}))
        return Path(folder, "lotwise.db").read_bytes()


@pytest.fixture
def database(settings):
    with closing(Database(settings.database_url)) as database:
        yield database


@pytest.fixture
def jobs(database):
    return JobStore(database)


@pytest.fixture
def leases(database, settings):
    return LeaseStore(database, settings)


@pytest.fixture
def queue(settings):
    with closing(JobQueue(settings)) as queue:
        yield queue


@pytest.fixture
def dispatcher(database, queue, settings):
    """A dispatcher to which every message is overdue at once."""
    return Dispatcher(database, queue, changed(settings, resend_seconds=0))


def changed(settings, **values):
    """A copy with other values, also ones that no variable could set, such as a lapsed lease."""
    return settings.model_copy(update=values)


def add_job(jobs, *, kind="plan", document="{}", time_limit_seconds=60) -> str:
    return jobs.create(NewJob(kind, document, time_limit_seconds))[0].id


def plan_document(cost, stop_reason="running") -> str:
    """The parts of a result that the store reads."""
    lot = {"machine": "line", "period": "May", "quantity": {"mean": 5, "p10": 4, "p90": 6}}
    return json.dumps(
        {
            "stop_reason": stop_reason,
            "periods": ["May"],
            "schedule": {"line": [["007", "B"]]},
            "expected_cost": cost,
            "lower_bound": 1,
            "gap": 1 - 1 / cost,
            "costs": {"holding": cost},
            "lots": [
                {**lot, "position": 1, "product": "007", "changeover_minutes": 0},
                {**lot, "position": 2, "product": "B", "changeover_minutes": 30},
            ],
            "kpis": {
                "fill_rate": {"B": 0.9},
                "load": [{"machine": "line", "period": "May", "utilization": 0.5}],
                "fresh_cost": None,
            },
        }
    )
