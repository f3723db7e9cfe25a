"""Keep the embedded worker running for exactly as long as the server does."""

import logging
import os
import signal
import subprocess
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

from app.cli.serving import watchdog

logger = logging.getLogger(__name__)

_POLL_SECONDS = 0.1
_FIRST_DELAY_SECONDS = 0.5
_LONGEST_DELAY_SECONDS = 30.0


def keep_running(command: Sequence[str], stopping: threading.Event) -> None:
    """Run ``command`` until told to stop, and start it again whenever it exits."""
    delay = _FIRST_DELAY_SECONDS
    while not stopping.is_set():
        started = time.monotonic()
        exit_code = _run_once(command, stopping)
        if stopping.is_set():
            return
        if time.monotonic() - started > _LONGEST_DELAY_SECONDS:
            delay = _FIRST_DELAY_SECONDS
        logger.warning("The worker exited (%s). Restarting it in %g s.", exit_code, delay)
        stopping.wait(delay)
        delay = min(2 * delay, _LONGEST_DELAY_SECONDS)


def _run_once(command: Sequence[str], stopping: threading.Event) -> int:
    # Its own session keeps the terminal's Ctrl-C away, so that it is told to stop only once.
    worker = subprocess.Popen(command, stdin=subprocess.DEVNULL, start_new_session=True)
    with watchdog.guarding(worker.pid):
        while worker.poll() is None and not stopping.is_set():
            stopping.wait(_POLL_SECONDS)
        worker.terminate()
        with suppress(subprocess.TimeoutExpired):
            worker.wait(watchdog.GRACE_SECONDS)
        with suppress(ProcessLookupError):
            os.killpg(worker.pid, signal.SIGKILL)
        return worker.wait()
