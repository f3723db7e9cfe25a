"""Keeps child processes for a few seconds, since loading the solvers takes longer than a chunk."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from worker.child.process import ChildProcess
from worker.child.protocol import Assignment

_IDLE_SECONDS = 3


class ChildPool:
    def __init__(self) -> None:
        self._idle: dict[ChildProcess, threading.Timer] = {}
        self._lock = threading.Lock()

    @contextmanager
    def running(self, assignment: Assignment, *, keep: bool) -> Iterator[ChildProcess]:
        """A child at work on the assignment. With `keep`, one that succeeds may be used again."""
        child = self._take()
        if child is None:
            child = ChildProcess(assignment)
        else:
            child.assign(assignment)
        try:
            yield child
        finally:
            if keep and child.is_idle:
                timer = threading.Timer(_IDLE_SECONDS, self._retire, args=(child,))
                timer.daemon = True
                with self._lock:
                    self._idle[child] = timer
                timer.start()
            else:
                child.close()

    def close(self) -> None:
        for child in list(self._idle):
            self._retire(child)

    def _take(self) -> ChildProcess | None:
        with self._lock:
            child = next((child for child in self._idle if child.is_idle), None)
            if child is not None:
                self._idle.pop(child).cancel()
        return child

    def _retire(self, child: ChildProcess) -> None:
        with self._lock:
            timer = self._idle.pop(child, None)
        if timer is not None:
            timer.cancel()
            child.close()
