"""The worker's handle on the template: a process that loads the solvers once and forks children.

Loading takes several times as long as a small solve. The template never sees a job.
"""

import os
import socket
import subprocess
import threading

from app.resources import module_command
from models.cores import available_threads
from worker.child.protocol import Pipes, send_fork_request

_STANDARD_ERROR = 2


class Template:
    """Starts on first use, and again if it has died. It ends by itself when the worker does."""

    def __init__(self, *preloads: str) -> None:
        """Each preload names, as `module:function`, a function that returns whether it is done."""
        self._command = [*module_command("worker.child"), *preloads]
        self._running: tuple[subprocess.Popen[bytes], socket.socket] | None = None
        self._lock = threading.Lock()

    def fork(self, group_id: int, child_ends: Pipes) -> None:
        """Ask for a child in this process group. Returns at once, even while the template loads."""
        with self._lock:
            try:
                send_fork_request(self._requests(), group_id, child_ends)
            except ConnectionError:
                self._stop()
                send_fork_request(self._requests(), group_id, child_ends)

    def close(self) -> None:
        with self._lock:
            self._stop()

    def _requests(self) -> socket.socket:
        if self._running is None:
            ours, theirs = socket.socketpair()
            # numpy's OpenBLAS counts cores by itself, and knows of no CPU quota.
            environment = {"OPENBLAS_NUM_THREADS": str(available_threads()), **os.environ}
            with theirs:
                # In a group of its own, because Ctrl-C is the worker's to handle.
                process = subprocess.Popen(
                    self._command,
                    stdin=theirs.fileno(),
                    stdout=_STANDARD_ERROR,
                    process_group=0,
                    env=environment,
                )
            self._running = process, ours
        return self._running[1]

    def _stop(self) -> None:
        if self._running is not None:
            (process, requests), self._running = self._running, None
            requests.close()
            process.kill()
            process.wait()
