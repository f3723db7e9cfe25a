"""The HTTP API, under load and with a large store."""

import asyncio
import json
import os
import random
import statistics
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC, datetime, timedelta
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

import psutil
from sqlalchemy import insert, text

from app.settings import Settings
from app.store.database import Database
from app.store.tables import JobRow, JobStatus
from benchmarks.cases import load_case
from benchmarks.measuring import header, row, verdict
from benchmarks.plain_mip import plain_mip
from tests.end_to_end.client import Service
from tests.support.commands import Sandbox
from tests.support.plants import slow_plant
from tests.support.servers import PostgresServer, RedisServer
from tests.support.waiting import wait_for

# The plain MIP is stopped after this long. It should end by itself well before.
MIP_SECONDS = float(os.environ.get("MIP_SECONDS", "7200"))

_STORES = ("SQLite", "Postgres")
_TIMED_JOBS = 9
_BETWEEN_POLLS_SECONDS = 0.02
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

    def wait_for_worker(self) -> None:
        def is_ready() -> bool:
            logs = self.sandbox.directory.glob("*.err")
            return any("The solvers are ready" in log.read_text() for log in logs)

        wait_for(is_ready, "the worker to load the solvers")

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


@contextmanager
def _ready_to_solve(store: str) -> Iterator[_Deployment]:
    """With a worker that has finished starting."""
    with ExitStack() as running:
        if store == "SQLite":
            deployment = running.enter_context(_deployed())
        else:
            database = running.enter_context(PostgresServer()).create_database()
            broker = running.enter_context(RedisServer()).url
            deployment = running.enter_context(
                _deployed(LOTWISE_DATABASE_URL=database, LOTWISE_BROKER_URL=broker)
            )
            deployment.sandbox.start(["lotwise", "worker"], "worker")
        deployment.wait_for_worker()
        yield deployment


def _time_job(deployment: _Deployment, case: dict[str, Any]) -> tuple[float, dict[str, Any]]:
    """Seconds from sending the POST to reading `succeeded`, and the result."""
    headers = deployment.authorization | {"Content-Type": "application/json"}
    with closing(HTTPConnection("127.0.0.1", deployment.service.port)) as connection:

        def ask(method: str, path: str, body: str | None = None) -> Any:
            connection.request(method, path, body, headers)
            return json.load(connection.getresponse())

        began = time.perf_counter()
        job = ask("POST", "/v1/jobs", json.dumps(case))
        while job["status"] in ("queued", "running"):
            time.sleep(_BETWEEN_POLLS_SECONDS)
            job = ask("GET", f"/v1/jobs/{job['id']}")
        seconds = time.perf_counter() - began
        if job["status"] != "succeeded":
            raise RuntimeError(f"The job ended as {job}")
        return seconds, ask("GET", f"/v1/jobs/{job['id']}/result")


def against_one_mip(cases: Path) -> None:
    """Brake case, 200 scenarios, gap 1e-4, no outlook: from POST until a client that polls every
    20 ms reads `succeeded`. Nine jobs, each sent as the last ends, the first to a service that has
    run none. Target: the median is 1,000 times faster than the plain MIP run to its end."""
    case = load_case(cases, "brake", outlook=False)
    runs = {}
    for store in _STORES:
        with _ready_to_solve(store) as deployment:
            runs[store] = [_time_job(deployment, case) for _ in range(_TIMED_JOBS)]
    cost, bound, mip_seconds = plain_mip(case, MIP_SECONDS)
    gap = float("inf") if cost is None or bound is None else (cost - bound) / cost
    more = "> " if gap > 1e-4 else ""
    header(
        "store",
        "median, s",
        "worst, s",
        "solving, s",
        "cost",
        "one MIP, s",
        "its cost",
        "its gap",
        "ratio",
        "target",
    )
    for store, timed in runs.items():
        seconds, results = zip(*timed, strict=True)
        median = statistics.median(seconds)
        ratio, proven = mip_seconds / median, all(r["status"] == "optimal" for r in results)
        row(
            store,
            f"{median:.2f}",
            f"{max(seconds):.2f}",
            f"{statistics.median(result['seconds']['total'] for result in results):.2f}",
            f"{results[0]['expected_cost']:,.0f}",
            f"{more}{mip_seconds:.0f}",
            "no plan" if cost is None else f"{cost:,.0f}",
            f"{gap:.2%}",
            f"{more}{ratio:,.0f}",
            verdict(proven and ratio >= 1000),
        )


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
    for store in _STORES:
        with _ready_to_solve(store) as deployment:
            _report_polls(store, deployment)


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


TABLES = (against_one_mip, polls_while_solving, list_of_many_jobs)
