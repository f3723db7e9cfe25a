"""Show a solve's progress on standard error: a bar on a terminal, an occasional line elsewhere."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, NamedTuple

from app.cli.display.text import money, percent

if TYPE_CHECKING:
    from models.schema import Progress, Request, Result

COMPILING = "Compiling the solver. The first time, this takes about a minute."
_COMPILING_NOW = "(compiling the solver, this once)"
_SECONDS_BETWEEN_LINES = 5.0


class Listeners(NamedTuple):
    """The solver's callbacks."""

    on_progress: Callable[[Progress], None] | None = None
    on_plan: Callable[[Result], None] | None = None


@contextmanager
def show_progress(request: Request, *, quiet: bool) -> Iterator[Listeners]:
    if quiet:
        yield Listeners()
    elif sys.stderr.isatty():
        from app.cli.display.progress_bar import ProgressBar

        with ProgressBar(request.options.usual_seconds) as bar:
            status = _Status(request, bar.set_status)
            # Pricing plans so far takes time from the search, so only where nothing else will do.
            yield Listeners(status.on_progress, status.on_plan if request.plans_batches else None)
    else:
        yield Listeners(_ProgressLog(request))


@contextmanager
def show_chunks(total: int, *, quiet: bool) -> Iterator[Callable[[int, int], None] | None]:
    """Yield an analysis's progress callback."""
    from models.kernels.cache import is_compiled

    if not (quiet or is_compiled()):
        print(COMPILING, file=sys.stderr)
    if quiet:
        yield None
    elif sys.stderr.isatty():
        from rich.console import Console
        from rich.progress import Progress as Bar

        with Bar(console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
            task = bar.add_task("Working", total=total)
            yield lambda done, _: bar.update(task, completed=done)
    else:
        yield lambda done, _: print(f"{done} of {total} chunks done", file=sys.stderr)


class _Status:
    """The paper's figures, until there is a plan whose real cost is known."""

    def __init__(self, request: Request, show: Callable[[str], None]) -> None:
        self._request, self._show = request, show
        self._plan: str | None = None

    def on_plan(self, plan: Result) -> None:
        if outlook := plan.outlook:
            self._plan = (
                f"the plan so far costs {'about ' * (outlook.paths > 1)}{money(outlook.cost)}"
            )
            self._show(self._plan)

    def on_progress(self, progress: Progress) -> None:
        if self._plan is None:
            self._show(_describe(progress, self._request, with_bound=False))
        else:
            self._show(f"{self._plan}  {_COMPILING_NOW}" if progress.compiling else self._plan)


class _ProgressLog:
    def __init__(self, request: Request) -> None:
        self._request = request
        self._next_line_at, self._compiling = 0.0, False

    def __call__(self, progress: Progress) -> None:
        if progress.elapsed_seconds >= self._next_line_at or progress.compiling > self._compiling:
            self._compiling = progress.compiling
            self._next_line_at = progress.elapsed_seconds + _SECONDS_BETWEEN_LINES
            line = _describe(progress, self._request, with_bound=True)
            print(f"{progress.elapsed_seconds:.1f} s  {line}", file=sys.stderr)


def _describe(progress: Progress, request: Request, *, with_bound: bool) -> str:
    if progress.best_cost is None:
        return "looking for a first plan"
    condition = "if lots could have any size" if request.plans_batches else "if demand were known"
    parts = [f"{condition}: best {money(progress.best_cost)}"]
    if with_bound and progress.lower_bound is not None:
        parts.append(f"bound {money(progress.lower_bound)}")
    # A search for batches goes on after this gap has closed.
    if progress.gap is not None and not request.plans_batches:
        parts.append(f"gap {percent(progress.gap, 3)}")
    if progress.compiling:
        parts.append(_COMPILING_NOW)
    return "  ".join(parts)
