"""Wait for a condition instead of sleeping for a guessed time."""

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def wait_for(probe: Callable[[], T | None], what: str, seconds: float = 60) -> T:
    """Return the first truthy value of ``probe``, or fail naming ``what`` never happened."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        if value := probe():
            return value
        time.sleep(0.05)
    raise TimeoutError(f"Waited {seconds} s in vain for {what}")
