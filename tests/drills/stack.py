"""A whole service on real processes, with the means to break and mend each part."""

import os
import signal
import subprocess
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from typing import Any

import httpx
import psutil
from sqlalchemy import NullPool, Row, create_engine, text

from app.cli.service import WORKER_COMMAND
from app.queue.client import JobQueue
from app.settings import Settings
from app.store.migrate import upgrade
from tests.drills.audit import Audit
from tests.support.commands import Sandbox
from tests.support.gate import SolverGate
from tests.support.servers import PostgresServer, RedisServer, free_port
from tests.support.waiting import PATIENCE_SECONDS, UNREACHED_SECONDS, wait_for

_QUICK_RECOVERY = {
    "LOTWISE_SWEEP_SECONDS": "0.25",
    "LOTWISE_RESEND_SECONDS": "1",
    "LOTWISE_THREADS": "1",
}


class Stack:
    """`lotwise serve` and its store. With no settings, this is the embedded mode."""

    def __init__(self, sandbox: Sandbox, environment: dict[str, str]) -> None:
        self.sandbox = sandbox
        sandbox.environment |= _QUICK_RECOVERY | environment
        self.gate = SolverGate(sandbox)
        self.settings = Settings.from_env(sandbox.environment)
        upgrade(self.settings)
        patience = {"timeout": PATIENCE_SECONDS} if self.settings.embedded else {}
        self.engine = create_engine(
            self.settings.database_url, poolclass=NullPool, connect_args=patience
        )
        self.audit = Audit(self.engine)
        self._port = free_port()
        self.http = httpx.Client(
            base_url=f"http://127.0.0.1:{self._port}",
            timeout=PATIENCE_SECONDS,
            trust_env=False,
            limits=httpx.Limits(max_keepalive_connections=0),
        )
        self._started: list[subprocess.Popen[bytes]] = []

    def start_api(self) -> None:
        self.api = self._start("api", "lotwise", "serve", "--port", str(self._port))
        wait_for(self._api_answers, "the API to answer")

    def rows(self, query: str, **values: object) -> list[Row[Any]]:
        with self.engine.connect() as connection:
            return list(connection.execute(text(query), values))

    def job(self, job_id: str) -> Row[Any]:
        """Read from the database, which works while the API is down."""
        (row,) = self.rows("SELECT * FROM jobs WHERE id = :id", id=job_id)
        return row

    def worker_processes(self) -> list[psutil.Process]:
        return self._running(WORKER_COMMAND[-1])

    def solvers(self) -> list[psutil.Process]:
        return [process for process in self._running("worker.child") if not _leads_group(process)]

    def templates(self) -> list[psutil.Process]:
        return [process for process in self._running("worker.child") if _leads_group(process)]

    def kill_solvers(self) -> None:
        send(signal.SIGKILL, self.solvers())

    def strays(self) -> list[str]:
        """The commands of the processes that an idle service has no use for."""
        wanted = {process.pid for process in self._started if process.poll() is None}
        if self.settings.embedded and self.api.poll() is None:
            wanted |= {child.pid for child in psutil.Process(self.api.pid).children()}
        wanted |= self._templates_of(wanted)
        return [" ".join(command) for pid, command in self._commands() if pid not in wanted]

    def _templates_of(self, workers: set[int]) -> set[int]:
        found = set()
        for process in self._running("worker.child"):
            with suppress(psutil.NoSuchProcess):
                if process.ppid() in workers:
                    found.add(process.pid)
        return found

    def _start(self, role: str, *command: str) -> subprocess.Popen[bytes]:
        self._started.append(self.sandbox.start(command, f"{role}-{len(self._started)}"))
        return self._started[-1]

    def _api_answers(self) -> bool:
        assert self.api.poll() is None, "lotwise serve has exited"
        with suppress(httpx.TransportError):
            return self.http.get("/healthz").is_success
        return False

    def _commands(self) -> Iterator[tuple[int, list[str]]]:
        for process in self.sandbox.processes():
            with suppress(psutil.NoSuchProcess):
                yield process.pid, process.cmdline()

    def _running(self, module: str) -> list[psutil.Process]:
        found = []
        for process in self.sandbox.processes():
            with suppress(psutil.NoSuchProcess):
                if module in process.cmdline():
                    found.append(process)
        return found


class ServerStack(Stack):
    """The API and separate workers, on a Postgres and a Redis of their own."""

    def __init__(self, sandbox: Sandbox, postgres: PostgresServer, redis: RedisServer) -> None:
        urls = {"LOTWISE_DATABASE_URL": postgres.create_database(), "LOTWISE_BROKER_URL": redis.url}
        super().__init__(sandbox, urls)
        self.postgres, self.redis = postgres, redis
        self.queue = JobQueue(self.settings)
        self.workers: list[subprocess.Popen[bytes]] = []

    def start_worker(self) -> None:
        self.workers.append(self._start("worker", *WORKER_COMMAND))

    def worker_log(self) -> str:
        """Of the first worker."""
        return self.sandbox.read(f"worker-{self._started.index(self.workers[0])}.err")

    def end_worker(self, number: signal.Signals, index: int = 0) -> int:
        """Signal a worker and return its exit code."""
        worker = self.workers.pop(index)
        worker.send_signal(number)
        return worker.wait(PATIENCE_SECONDS)

    @contextmanager
    def frozen_worker(self, index: int = 0) -> Iterator[None]:
        worker = self.workers[index]
        worker.send_signal(signal.SIGSTOP)
        try:
            process = psutil.Process(worker.pid)
            wait_for(lambda: process.status() == psutil.STATUS_STOPPED, "the worker to freeze")
            yield
        finally:
            worker.send_signal(signal.SIGCONT)


def _leads_group(process: psutil.Process) -> bool:
    """A template does, and the solvers that it forks do not."""
    with suppress(ProcessLookupError):
        return os.getpgid(process.pid) == process.pid
    return True


def send(number: signal.Signals, processes: list[psutil.Process]) -> None:
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.send_signal(number)


@contextmanager
def embedded_stack(directory: Path) -> Iterator[Stack]:
    with closing(Sandbox(directory)) as sandbox:
        stack = Stack(sandbox, {})
        with stack.http:
            stack.start_api()
            yield stack


@contextmanager
def server_stack(
    directory: Path, workers: int = 1, lease_seconds: float = UNREACHED_SECONDS
) -> Iterator[ServerStack]:
    with ExitStack() as running:
        postgres = running.enter_context(PostgresServer())
        redis = running.enter_context(RedisServer())
        stack = ServerStack(running.enter_context(closing(Sandbox(directory))), postgres, redis)
        stack.sandbox.environment["LOTWISE_LEASE_SECONDS"] = str(lease_seconds)
        running.callback(stack.http.close)
        running.callback(stack.queue.close)
        for _ in range(workers):
            stack.start_worker()
        stack.start_api()
        yield stack
