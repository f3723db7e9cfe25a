"""A bar that fills as the time limit runs out, also while the solver has nothing to report."""

import time

from rich import progress_bar
from rich.console import Console
from rich.live import Live
from rich.table import Table


class ProgressBar(Live):
    def __init__(self, time_limit: float) -> None:
        self._time_limit = time_limit
        self._started_at = time.monotonic()
        self._status = "starting"
        super().__init__(
            console=Console(stderr=True),
            get_renderable=self._render,
            transient=True,
            redirect_stdout=False,
        )

    def set_status(self, status: str) -> None:
        self._status = status

    def _render(self) -> Table:
        elapsed = time.monotonic() - self._started_at
        line = Table.grid(padding=(0, 1))
        line.add_row(
            progress_bar.ProgressBar(total=self._time_limit, completed=elapsed, width=16),
            f"{elapsed:.0f}/{self._time_limit:g} s",
            self._status,
        )
        return line
