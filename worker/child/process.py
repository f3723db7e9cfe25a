"""The worker's handle on a child process."""

import json
import os
import signal
import subprocess
import threading
from contextlib import ExitStack, suppress
from dataclasses import asdict
from typing import BinaryIO

from worker.child.protocol import Assignment, Pipes, Topic, parse_report
from worker.child.template import Template

# Waits for the worker's end of a pipe to close, as it does on any death, then kills its own
# process group. A thread in the child could not: compiled code may never let go of the GIL.
_GUARD = ("/bin/sh", "-c", "read _; kill -KILL 0")


class ChildProcess:
    """Works on one assignment. Closing it kills it and all that it has started."""

    def __init__(self, template: Template, assignment: Assignment) -> None:
        self._latest: dict[Topic, str] = {}
        self._lock = threading.Lock()
        self._is_at_work = False
        self._ended = threading.Event()
        self._exit_code: int | None = None
        with ExitStack() as cleanup, ExitStack() as far_ends, ExitStack() as talkers_ends:
            self._guard = cleanup.enter_context(
                subprocess.Popen(_GUARD, stdin=subprocess.PIPE, process_group=0)
            )
            far_assignment, assignments = _pipe(reader_in=far_ends, writer_in=talkers_ends)
            reports, far_reports = _pipe(reader_in=talkers_ends, writer_in=far_ends)
            far_stop, self._stop = _pipe(reader_in=far_ends, writer_in=cleanup)
            exit_code, far_exit_code = _pipe(reader_in=talkers_ends, writer_in=far_ends)
            far = far_assignment, far_reports, far_stop, far_exit_code
            template.fork(self.group_id, Pipes(*(end.fileno() for end in far)))
            self._talker = threading.Thread(
                target=self._talk, args=(assignment, assignments, reports, exit_code), daemon=True
            )
            self._talker.start()
            talkers_ends.pop_all()
            cleanup.callback(self.kill)
            self._cleanup = cleanup.pop_all()

    def close(self) -> None:
        self._cleanup.close()

    @property
    def group_id(self) -> int:
        """The process group of the child and of all that it starts."""
        return self._guard.pid

    def wait(self, seconds: float) -> bool:
        """Return whether the child has given its last report or has died."""
        return self._ended.wait(seconds)

    def take_reports(self) -> dict[Topic, str]:
        """The newest report on each topic since the last call."""
        with self._lock:
            reports, self._latest = self._latest, {}
        return reports

    def ask_to_stop(self) -> None:
        self._stop.close()

    def kill(self) -> str:
        """Kill the process group, read what was reported up to then, and say how it ended."""
        self.ask_to_stop()
        # The guard is reaped only on exit, so the group's number cannot have been reused.
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(self.group_id, signal.SIGKILL)
        # Before its first report, the template may still be loading. After its last, waiting for
        # its memory to be freed would only delay the result.
        if self._is_at_work:
            self._talker.join()
        return _describe(self._exit_code)

    def _talk(
        self, assignment: Assignment, assignments: BinaryIO, reports: BinaryIO, exit_code: BinaryIO
    ) -> None:
        """Always draining the reports keeps a slow database from holding up the solver."""
        try:
            with reports, exit_code:
                with suppress(BrokenPipeError), assignments:
                    assignments.write(json.dumps(asdict(assignment)).encode())
                for topic, document in filter(None, map(parse_report, reports)):
                    with self._lock:
                        self._latest[topic] = document
                    self._is_at_work = topic not in (Topic.RESULT, Topic.ERROR)
                    if not self._is_at_work:
                        self._ended.set()
                if code := exit_code.read():
                    self._exit_code = int(code)
        finally:
            self._ended.set()


def _describe(exit_code: int | None) -> str:
    if exit_code is None:
        return "the solver process was lost with the process that it was forked from"
    if exit_code == -signal.SIGKILL:
        return "the solver process was killed by signal 9, as when the machine is out of memory"
    if exit_code < 0:
        return f"the solver process was killed by signal {-exit_code}"
    return f"the solver process exited with code {exit_code}"


def _pipe(*, reader_in: ExitStack, writer_in: ExitStack) -> tuple[BinaryIO, BinaryIO]:
    reader, writer = os.pipe()
    return (
        reader_in.enter_context(os.fdopen(reader, "rb")),
        writer_in.enter_context(os.fdopen(writer, "wb")),
    )
