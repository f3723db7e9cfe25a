"""Bounds how many jobs a worker runs, and lets one job have the worker to itself."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_TICK_SECONDS = 0.25


class Slots:
    def __init__(self, count: int, stopping: threading.Event) -> None:
        self._count = count
        self._stopping = stopping
        self._in_use = 0
        self._waiting = 0
        self._reserved = False
        self._changed = threading.Condition()

    @contextmanager
    def one(self, *, wait: bool) -> Iterator[bool]:
        """Yield whether a slot was taken. Callers that wait come before those that do not."""
        with self._changed:
            if wait:
                self._waiting += 1
                while not self._has_room() and not self._stopping.is_set():
                    self._changed.wait(_TICK_SECONDS)
                self._waiting -= 1
            taken = self._has_room() and not self._stopping.is_set() and (wait or not self._waiting)
            self._in_use += taken
        try:
            yield taken
        finally:
            with self._changed:
                self._in_use -= taken
                self._changed.notify_all()

    @contextmanager
    def all_others(self, still_wanted: Callable[[], bool]) -> Iterator[bool]:
        """For the holder of a slot: admit no one, and yield whether the others have emptied.

        A second caller is refused at once, or each would wait for the other's slot.
        """
        with self._changed:
            is_first, self._reserved = not self._reserved, True
        if not is_first:
            yield False
            return
        try:
            yield self._wait_until_alone(still_wanted)
        finally:
            with self._changed:
                self._reserved = False
                self._changed.notify_all()

    def _has_room(self) -> bool:
        return self._in_use < self._count and not self._reserved

    def _wait_until_alone(self, still_wanted: Callable[[], bool]) -> bool:
        while not self._stopping.is_set() and still_wanted():
            with self._changed:
                if self._changed.wait_for(lambda: self._in_use == 1, _TICK_SECONDS):
                    return not self._stopping.is_set()
        return False
