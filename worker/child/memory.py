"""The memory limit of a solve.

It watches resident memory. A limit on address space would misfire, since threads and the compiler
reserve far more than they use.
"""

import os
import threading
from contextlib import suppress

import psutil

from worker.child.process import ChildProcess

_TICK_SECONDS = 0.1
_BYTES_PER_MB = 2**20


def outgrows(child: ChildProcess, limit_mb: int, done: threading.Event) -> bool:
    """Wait until `done`, or until the child's process group is over the limit."""
    while not done.wait(_TICK_SECONDS):
        if _resident_bytes(child.group_id) > limit_mb * _BYTES_PER_MB:
            return True
    return False


def _resident_bytes(group_id: int) -> int:
    total = 0
    for pid in psutil.pids():
        with suppress(OSError, psutil.Error):  # It has just ended, or is another user's.
            if os.getpgid(pid) == group_id:
                total += psutil.Process(pid).memory_info().rss
    return total
