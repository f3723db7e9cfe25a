"""Work that runs beside a block of code."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager


@contextmanager
def in_background(
    work: Callable[[threading.Event], None], wait_seconds: float | None = None
) -> Iterator[None]:
    """Run `work` on a thread. When the block ends, set its event and wait for it to return."""
    stopping = threading.Event()
    thread = threading.Thread(target=work, args=(stopping,), daemon=True)
    thread.start()
    try:
        yield
    finally:
        stopping.set()
        thread.join(wait_seconds)
