"""What a solve's deadlines are measured in: seconds, or work."""

import time


class Timer:
    """The wall clock."""

    counts_work = False

    def now(self) -> float:
        return time.monotonic()

    def count(self, seconds: float) -> None:
        """Every step reports its work, in the seconds that it would take on a usual core."""


class WorkTimer(Timer):
    """Only work makes its time pass, so a solve on one thread takes the same course every time."""

    counts_work = True

    def __init__(self) -> None:
        self._seconds = 0.0

    def now(self) -> float:
        return self._seconds

    def count(self, seconds: float) -> None:
        self._seconds += seconds
