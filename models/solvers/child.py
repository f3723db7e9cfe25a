"""Runs a function in a process of its own, for work that cannot be interrupted from within.

`multiprocessing` would import the caller's main script again, so this starts a plain interpreter.
"""

import contextlib
import os
import pickle
import pkgutil
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self

Send = Callable[[str, object], None]  # a message's kind and value
ENDED = "ended"  # the last message of every child, with whether it failed


class Child:
    """Calls `module:function` with a `Send` and the given arguments."""

    def __init__(self, target: str, *arguments: object) -> None:
        # Our `models` goes before any of the caller's own, and nothing else does.
        ours = f"sys.path.insert(0, {str(Path(__file__).parents[2])!r}); import models"
        boot = f"import sys; {ours}; del sys.path[0]; from {__name__} import serve; serve()"
        # Ctrl-C is the parent's to handle, and the child inherits this mask from its first moment.
        mask = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-c", boot], stdin=subprocess.PIPE, stdout=subprocess.PIPE
            )
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
        self._messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        self._talker = threading.Thread(target=self._talk, args=(target, arguments), daemon=True)
        self._talker.start()

    def _talk(self, target: str, arguments: tuple[object, ...]) -> None:
        process = self._process
        assert process.stdin and process.stdout
        with contextlib.suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump((target, arguments), process.stdin)
            process.stdin.flush()
            while True:
                self._messages.put(pickle.load(process.stdout))
        self._messages.put((ENDED, process.wait() != 0))

    def receive(self, seconds: float) -> list[tuple[str, Any]]:
        """Every waiting message, after waiting this long for the first."""
        messages = []
        with contextlib.suppress(queue.Empty):
            messages.append(self._messages.get(timeout=seconds))
            while True:
                messages.append(self._messages.get_nowait())
        return messages

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._process.kill()
        self._talker.join()
        with contextlib.suppress(OSError):
            self._process.__exit__(None, None, None)


def serve() -> None:
    """The child's side."""
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # stray prints must not reach the channel
    target, arguments = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()

    def send(kind: str, value: object) -> None:
        pickle.dump((kind, value), channel)
        channel.flush()

    pkgutil.resolve_name(target)(send, *arguments)
    os._exit(0)


def _exit_with_parent() -> None:
    os.read(0, 1)  # returns when the parent's end of the pipe closes
    os._exit(0)
