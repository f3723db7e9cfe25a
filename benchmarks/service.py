"""The HTTP API, under load and with a large store."""

import asyncio
import random
import statistics
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import closing, contextmanager
from datetime import UTC, datetime, timedelta
from pathlib import Path

import psutil
from sqlalchemy import insert, text

from app.settings import Settings
from app.store.database import Database
from app.store.tables import JobRow, JobStatus
from benchmarks.measuring import header, row, verdict
from tests.end_to_end.client import Service
from tests.support.commands import Sandbox
from tests.support.plants import slow_plant
from tests.support.servers import PostgresServer, RedisServer
from tests.support.waiting import wait_for

_CLIENTS = 50
_POLL_SECONDS = 20
_FEW_JOBS, _MANY_JOBS = 100, 100_000
_PAGE = 50
_LIST_REQUESTS = 100
_FILTERS = {"none": "", "common status": "?status=succeeded", "rare status": "?status=failed"}


class _Deployment:
    """A migrated database, an API key and a running API."""

    def __init__(self, sandbox: Sandbox, settings: dict[str, str]) -> None:
        sandbox.environment |= settings
        sandbox.run("lotwise", "migrate").check_returncode()
        created = sandbox.run("lotwise", "keys", "create", "benchmark")
        created.check_returncode()
        self.sandbox = sandbox
        self.authorization = {"Authorization": f"Bearer {created.stdout.strip()}"}
        self.service = Service(sandbox)

    def start_solving(self) -> str:
        """Submit a long job, wait for its first plan and return its path."""
        send, key = self.service.request, self.authorization
        job = send("POST", "/v1/jobs", json=slow_plant(), headers=key).headers["Location"]
        wait_for(lambda: send("GET", job, headers=key).json()["has_result"], "a first plan")
        return job


@contextmanager
def _deployed(**settings: str) -> Iterator[_Deployment]:
    with tempfile.TemporaryDirectory() as folder, closing(Sandbox(Path(folder))) as sandbox:
        yield _Deployment(sandbox, settings)
        for log in Path(folder).glob("*.err"):
            log.unlink()


async def _time_requests(deployment: _Deployment, path: str, starts: list[float]) -> list[float]:
    """Milliseconds for a GET at each of these seconds from now, on one kept-alive connection.

    An HTTP library would take a good share of the cores that are being measured.
    """
    port = deployment.service.port
    headers = {"Host": f"127.0.0.1:{port}", **deployment.authorization}
    lines = [f"GET {path} HTTP/1.1", *(f"{name}: {value}" for name, value in headers.items())]
    request = "\r\n".join([*lines, "", ""]).encode()
    reader, writer = await asyncio.open_connection("127.0.0.1", port)
    origin, milliseconds = time.perf_counter(), []
    with closing(writer):
        for start in starts:
            await asyncio.sleep(origin + start - time.perf_counter())
            began = time.perf_counter()
            writer.write(request)
            head = await reader.readuntil(b"\r\n\r\n")
            if not head.startswith(b"HTTP/1.1 200"):
                raise RuntimeError(f"GET {path} was answered with {head!r}")
            await reader.readexactly(int(head.lower().partition(b"content-length:")[2].split()[0]))
            milliseconds.append(1000 * (time.perf_counter() - began))
    return milliseconds


async def _poll(deployment: _Deployment, jobs: list[str]) -> list[float]:
    phases = random.Random(1)
    clients = []
    for number in range(_CLIENTS):
        phase = phases.random()
        starts = [phase + second for second in range(_POLL_SECONDS)]
        clients.append(_time_requests(deployment, jobs[number % len(jobs)], starts))
    return [sample for samples in await asyncio.gather(*clients) for sample in samples]


def _report_polls(store: str, deployment: _Deployment) -> None:
    jobs = [deployment.start_solving() for _ in range(2)]
    psutil.cpu_percent()
    milliseconds = asyncio.run(_poll(deployment, jobs))
    busy = psutil.cpu_percent()
    for job in jobs:
        answer = deployment.service.request("GET", job, headers=deployment.authorization)
        if answer.json()["status"] != "running":
            raise RuntimeError("A solve ended before the polls did")
    percentiles = statistics.quantiles(milliseconds, n=100)
    p50, p95, p99 = (percentiles[rank - 1] for rank in (50, 95, 99))
    figures = (f"{value:.1f}" for value in (p50, p95, p99))
    row(store, len(milliseconds), f"{busy:.0f}", *figures, verdict(p95 < 50))


def polls_while_solving(_cases: Path) -> None:
    """Two jobs solve while 50 clients with an API key each poll a status once a second for 20 s.
    Target: the 95th percentile is under 50 ms."""
    header("store", "polls", "CPU busy, %", "p50, ms", "p95, ms", "p99, ms", "target")
    with _deployed() as deployment:
        _report_polls("SQLite", deployment)
    with (
        PostgresServer() as postgres,
        RedisServer() as redis,
        _deployed(
            LOTWISE_DATABASE_URL=postgres.create_database(), LOTWISE_BROKER_URL=redis.url
        ) as deployment,
    ):
        deployment.sandbox.start(["lotwise", "worker"], "worker")
        _report_polls("Postgres", deployment)


def _store_jobs(database: Database, numbers: range) -> None:
    """Only the oldest page of jobs has failed: the worst case for a list that scans."""
    origin = datetime(2025, 1, 1, tzinfo=UTC)
    jobs = [
        {
            "id": str(uuid.uuid4()),
            "kind": "plan",
            "status": JobStatus.FAILED if number < _PAGE else JobStatus.SUCCEEDED,
            "time_limit_seconds": 60,
            "created_at": origin + timedelta(minutes=number),
            "finished_at": origin + timedelta(minutes=number + 1),
        }
        for number in numbers
    ]
    with database.transaction() as session:
        session.execute(insert(JobRow), jobs)
        if database.engine.dialect.name == "postgresql":
            session.execute(text("ANALYZE jobs"))  # as autovacuum would within a minute


def _time_lists(deployment: _Deployment) -> list[float]:
    at_once = [0.0] * _LIST_REQUESTS
    return [
        statistics.median(asyncio.run(_time_requests(deployment, f"/v1/jobs{query}", at_once)))
        for query in _FILTERS.values()
    ]


def _report_lists(store: str, deployment: _Deployment) -> None:
    settings = Settings.from_env(deployment.sandbox.environment)
    with closing(Database(settings.database_url)) as database:
        _store_jobs(database, range(_FEW_JOBS))
        with_few = _time_lists(deployment)
        _store_jobs(database, range(_FEW_JOBS, _MANY_JOBS))
        with_many = _time_lists(deployment)
    for name, few, many in zip(_FILTERS, with_few, with_many, strict=True):
        row(store, name, f"{few:.1f}", f"{many:.1f}", f"{many / few:.2f}", verdict(many <= 2 * few))


def list_of_many_jobs(_cases: Path) -> None:
    """The first page of 50 jobs, median of 100 requests.
    Target: with 100,000 stored jobs it takes at most twice as long as with 100."""
    header("store", "filter", "100 jobs, ms", "100,000 jobs, ms", "ratio", "target")
    with PostgresServer() as postgres, RedisServer() as redis:
        for store, url in (("SQLite", ""), ("Postgres", postgres.create_database())):
            # With a broker the API starts no worker, whose warm-up would slow the first column.
            with _deployed(LOTWISE_DATABASE_URL=url, LOTWISE_BROKER_URL=redis.url) as deployment:
                _report_lists(store, deployment)


TABLES = (polls_while_solving, list_of_many_jobs)
