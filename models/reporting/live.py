"""Reports progress and better plans from a thread of its own while a solve runs."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Self

from models.orders.simulator import Interrupted
from models.schema import Progress
from models.solvers.run import relative_gap
from models.solvers.scheduler import Chosen, Scheduler

_TICK_SECONDS = 0.2
_REST_FACTOR = 6  # publishing a plan takes at most a seventh of one core


class LiveReport:
    def __init__(
        self,
        scheduler: Scheduler,
        began: float,
        on_progress: Callable[[Progress], None] | None,
        publish: Callable[[Chosen, Callable[[], bool]], None] | None,
    ) -> None:
        """`publish` also gets a way to ask whether the solve has long since ended."""
        self._scheduler, self._began = scheduler, began
        self._on_progress, self._publish = on_progress, publish
        self._published_cost = math.inf
        self._done, self._unwanted = threading.Event(), threading.Event()
        self._failure: BaseException | None = None
        self._threads = [
            threading.Thread(target=self._repeat, args=(step, rest), daemon=True)
            for step, rest in ((self._report_progress, 0), (self._report_plan, _REST_FACTOR))
        ]

    def __enter__(self) -> Self:
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self._done.set()
        for thread in self._threads:
            thread.join(_TICK_SECONDS)
        self._unwanted.set()
        for thread in self._threads:
            thread.join()
        if self._failure is not None:
            raise self._failure
        self._report_progress()

    def _repeat(self, step: Callable[[], None], rest_factor: float) -> None:
        try:
            while True:
                began = time.monotonic()
                step()
                if self._done.wait(max(_TICK_SECONDS, rest_factor * (time.monotonic() - began))):
                    return
        except BaseException as failure:
            self._failure = failure

    def _report_progress(self) -> None:
        if self._on_progress is not None:
            cost, bound = self._scheduler.cost, self._scheduler.bound
            self._on_progress(
                Progress(
                    best_cost=cost if math.isfinite(cost) else None,
                    lower_bound=bound if math.isfinite(bound) else None,
                    gap=relative_gap(cost, bound) if math.isfinite(cost) else None,
                    compiling=self._scheduler.compiling,
                    elapsed_seconds=time.monotonic() - self._began,
                )
            )

    def _report_plan(self) -> None:
        cost = self._scheduler.objective
        if self._publish is not None and cost != self._published_cost:
            self._published_cost = cost
            with suppress(Interrupted):
                self._publish(self._scheduler.chosen(running=True), self._unwanted.is_set)
