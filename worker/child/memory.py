"""The memory limit of a solve.

It watches resident memory. A limit on address space would misfire, since threads and the compiler
reserve far more than they use.
"""

import os
import threading
from contextlib import suppress
from typing import Self

import psutil

from worker.child.process import ChildProcess

_TICK_SECONDS = 0.1
_BYTES_PER_MB = 2**20


class MemoryWatch:
    """Kills a child whose process group outgrows the limit during the `with` block."""

    def __init__(self, child: ChildProcess, limit_mb: int) -> None:
        self.exceeded = False
        self._child = child
        self._limit_bytes = limit_mb * _BYTES_PER_MB
        self._done = threading.Event()
        # A thread of its own, because the attempt's may be waiting for the database.
        self._thread = threading.Thread(target=self._watch, daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        return self

    def __exit__(self, *_exception: object) -> None:
        self._done.set()
        self._thread.join()

    def _watch(self) -> None:
        while not self._done.wait(_TICK_SECONDS):
            if _resident_bytes(self._child.group_id) > self._limit_bytes:
                self.exceeded = True
                self._child.kill()
                return


def _resident_bytes(group_id: int) -> int:
    total = 0
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):  # It has just ended, or is another user's.
            if os.getpgid(pid) == group_id:
                total += psutil.Process(pid).memory_info().rss
    return total
