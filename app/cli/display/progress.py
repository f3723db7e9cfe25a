"""Show a solve's progress on standard error: a bar on a terminal, an occasional line elsewhere."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from app.cli.display.text import money, percent

if TYPE_CHECKING:
    from models.schema import Progress

COMPILING = "Compiling the solver. The first time, this takes about a minute."
_SECONDS_BETWEEN_LINES = 5.0


@contextmanager
def show_progress(time_limit: float, *, quiet: bool) -> Iterator[Callable[[Progress], None] | None]:
    """Yield the solver's progress callback."""
    if quiet:
        yield None
    elif sys.stderr.isatty():
        from app.cli.display.progress_bar import ProgressBar

        with ProgressBar(time_limit) as bar:
            yield lambda progress: bar.set_status(_describe(progress))
    else:
        yield _ProgressLog()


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


class _ProgressLog:
    def __init__(self) -> None:
        self._next_line_at, self._compiling = 0.0, False

    def __call__(self, progress: Progress) -> None:
        if progress.elapsed_seconds >= self._next_line_at or progress.compiling > self._compiling:
            self._compiling = progress.compiling
            self._next_line_at = progress.elapsed_seconds + _SECONDS_BETWEEN_LINES
            print(f"{progress.elapsed_seconds:.1f} s  {_describe(progress)}", file=sys.stderr)


def _describe(progress: Progress) -> str:
    if progress.best_cost is None:
        return "looking for a first plan"
    parts = [f"best {money(progress.best_cost)}"]
    if progress.lower_bound is not None:
        parts.append(f"bound {money(progress.lower_bound)}")
    if progress.gap is not None:
        parts.append(f"gap {percent(progress.gap, 3)}")
    if progress.compiling:
        parts.append("(compiling the solver, this once)")
    return "  ".join(parts)
