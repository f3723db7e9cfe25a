"""Wait for a condition instead of sleeping for a guessed time."""

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")

# The ceiling of every wait. It only ends a hang.
PATIENCE_SECONDS = 300
# For a time limit or a lease that must not run out. A test would lose its patience first.
UNREACHED_SECONDS = 3600


def wait_for(probe: Callable[[], T | None], what: str, seconds: float = PATIENCE_SECONDS) -> T:
    """Return the first truthy value of ``probe``, or fail naming ``what`` never happened."""
    began = time.monotonic()
    while not (value := probe()):
        waited = time.monotonic() - began
        if waited > seconds:
            raise TimeoutError(f"Waited {seconds} s in vain for {what}")
        # Ever less often, as probing takes the processor from the work that is awaited.
        time.sleep(min(0.02 + waited / 10, 0.25))
    return value
