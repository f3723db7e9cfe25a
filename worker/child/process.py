"""The worker's handle on a child process."""

import json
import os
import signal
import subprocess
import threading
from contextlib import ExitStack, suppress
from dataclasses import asdict
from typing import BinaryIO

from app.resources import module_command
from worker.child.protocol import Assignment, Topic, parse_report

# Waits for the worker's end of a pipe to close, as it does on any death, then kills its own
# process group. A thread in the child could not: compiled code may never let go of the GIL.
_GUARD = ("/bin/sh", "-c", "read _; kill -KILL 0")
_STANDARD_ERROR = 2


class ChildProcess:
    """Starts on an assignment at once. Closing it kills it and all that it has started."""

    def __init__(self, assignment: Assignment) -> None:
        self._latest: dict[Topic, str] = {}
        self._lock = threading.Lock()
        self._ended = threading.Event()
        self._succeeded = False
        with ExitStack() as cleanup:
            self._guard = cleanup.enter_context(
                subprocess.Popen(_GUARD, stdin=subprocess.PIPE, process_group=0)
            )
            with ExitStack() as child_ends:
                reports, report_writer = _pipe(reader_in=cleanup, writer_in=child_ends)
                stop_reader, self._stop = _pipe(reader_in=child_ends, writer_in=cleanup)
                self._process = cleanup.enter_context(self._spawn(report_writer, stop_reader))
            self._reader = threading.Thread(target=self._read, args=(reports,), daemon=True)
            cleanup.callback(self.kill)
            self._reader.start()
            self.assign(assignment)
            self._cleanup = cleanup.pop_all()

    def close(self) -> None:
        self._cleanup.close()

    def assign(self, assignment: Assignment) -> None:
        """Give work to a new or idle child."""
        self._succeeded = False
        self._ended.clear()
        # On a thread, because writing a large request to a pipe waits for the child's imports.
        threading.Thread(target=self._write, args=(assignment,), daemon=True).start()

    @property
    def group_id(self) -> int:
        """The process group of the child and of all that it starts."""
        return self._guard.pid

    @property
    def is_idle(self) -> bool:
        """Whether it has delivered a result and can take more work."""
        return self._succeeded and not self._stop.closed and self._process.poll() is None

    def wait(self, seconds: float) -> bool:
        """Return whether the child has given its last report or has died."""
        return self._ended.wait(seconds) or self._process.poll() is not None

    def take_reports(self) -> dict[Topic, str]:
        """The newest report on each topic since the last call."""
        with self._lock:
            reports, self._latest = self._latest, {}
        return reports

    def ask_to_stop(self) -> None:
        self._stop.close()

    def kill(self) -> str:
        """Kill the process group, read what was reported up to then, and say how it ended."""
        # The guard is reaped only on exit, so the group's number cannot have been reused.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self._guard.pid, signal.SIGKILL)
        code = self._process.wait()
        self._reader.join()
        if code == -signal.SIGKILL:
            return "the solver process was killed by signal 9, as when the machine is out of memory"
        if code < 0:
            return f"the solver process was killed by signal {-code}"
        return f"the solver process exited with code {code}"

    def _spawn(self, report_writer: BinaryIO, stop_reader: BinaryIO) -> subprocess.Popen[bytes]:
        descriptors = (report_writer.fileno(), stop_reader.fileno())
        return subprocess.Popen(
            [*module_command("worker.child"), *map(str, descriptors)],
            stdin=subprocess.PIPE,
            stdout=_STANDARD_ERROR,
            bufsize=0,
            pass_fds=descriptors,
            process_group=self._guard.pid,
        )

    def _write(self, assignment: Assignment) -> None:
        assert self._process.stdin is not None
        left = memoryview(json.dumps(asdict(assignment)).encode() + b"\n")
        with suppress(OSError, ValueError):  # The child has died, which `wait` reports.
            while left:
                left = left[self._process.stdin.write(left) :]

    def _read(self, reports: BinaryIO) -> None:
        # Always draining the pipe keeps a slow database from holding up the solver.
        try:
            for topic, document in filter(None, map(parse_report, reports)):
                with self._lock:
                    self._latest[topic] = document
                if topic in (Topic.RESULT, Topic.ERROR):
                    self._succeeded = topic == Topic.RESULT
                    self._ended.set()
        finally:
            self._ended.set()


def _pipe(*, reader_in: ExitStack, writer_in: ExitStack) -> tuple[BinaryIO, BinaryIO]:
    reader, writer = os.pipe()
    return (
        reader_in.enter_context(os.fdopen(reader, "rb")),
        writer_in.enter_context(os.fdopen(writer, "wb")),
    )
