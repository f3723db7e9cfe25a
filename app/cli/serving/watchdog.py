"""A small process that stops the worker when the server dies without warning, as on kill -9.

It waits on a pipe that only the server holds open. The kernel closes that however the server ends.
"""

import os
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress

GRACE_SECONDS = 10.0


@contextmanager
def guarding(worker_pid: int) -> Iterator[None]:
    """Should this process die inside the block, end the worker and its process group."""
    command = [sys.executable, "-I", __file__, str(worker_pid)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True) as process:
        yield
        process.kill()


def _stop_when_orphaned(worker_pid: int) -> None:
    sys.stdin.buffer.read()
    deadline = time.monotonic() + GRACE_SECONDS
    with suppress(ProcessLookupError):
        os.kill(worker_pid, signal.SIGTERM)
        while time.monotonic() < deadline:
            os.kill(worker_pid, 0)  # Raises once the worker has gone.
            time.sleep(0.1)
    with suppress(ProcessLookupError):
        os.killpg(worker_pid, signal.SIGKILL)


if __name__ == "__main__":
    _stop_when_orphaned(int(sys.argv[1]))
