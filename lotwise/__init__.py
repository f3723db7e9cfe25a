"""Lotwise as a library. These names are stable; the packages behind them are not."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from datetime import date
from typing import Any, get_args

from lotwise import _packages

# The command passes through here too. It must start quickly, and beside any `models`.
if not _packages.is_command():
    _packages.refuse_other_models()

    from pydantic import BaseModel

    from models.history.schema import Proposal, Unit
    from models.schema import (
        InvalidRequest,
        PlanningError,
        Progress,
        Request,
        Result,
        RuleConflict,
        parse_request,
    )

__all__ = [
    "InvalidRequest",
    "PlanningError",
    "Progress",
    "Proposal",
    "Request",
    "Result",
    "RuleConflict",
    "analyze",
    "evaluate",
    "propose",
    "solve",
]


def _checked(request: Request | Mapping[str, Any]) -> Request:
    # A Request built by hand has had its fields checked, but not the rules between them.
    if isinstance(request, Request):
        return parse_request(request.model_dump(exclude_unset=True))
    return parse_request(dict(request) if isinstance(request, Mapping) else request)


def solve(
    request: Request | Mapping[str, Any],
    *,
    on_progress: Callable[[Progress], None] | None = None,
    on_plan: Callable[[Result], None] | None = None,
    should_stop: Callable[[], bool] | None = None,
    threads: int | None = None,
) -> Result:
    """The best schedule found within the request's time limit. Callbacks run on other threads."""
    from models import planning

    return planning.solve(
        _checked(request),
        on_progress=on_progress,
        on_plan=on_plan,
        should_stop=should_stop,
        threads=threads,
    )


def evaluate(
    request: Request | Mapping[str, Any], schedule: object, *, threads: int | None = None
) -> Result:
    """The result for a given schedule, with the best lots in each scenario."""
    from models import planning

    return planning.evaluate(_checked(request), schedule, threads=threads)


def analyze(
    kind: str, request: Request | Mapping[str, Any], *, threads: int | None = None, **settings: Any
) -> BaseModel:
    """An analysis such as `value` or `gap`. `settings` are the fields of its HTTP body."""
    from models.analysis.catalog import KINDS, Work
    from models.analysis.local import run_locally

    if kind not in KINDS:
        raise InvalidRequest.at("kind", f"must be one of {', '.join(KINDS)}")
    document = _checked(request).model_dump(exclude_unset=True)
    return run_locally(Work(kind, {"request": document, **settings}), threads=threads)


def propose(
    history: Iterable[tuple[str, date, float | None]],
    *,
    period: Unit | None = None,
    horizon: int = 12,
    first_period: str | None = None,
    periods: Sequence[str] | None = None,
) -> Proposal:
    """Each product's demand from (product, date, quantity) records, for a request's `periods`, or
    else for `horizon` periods from `first_period`."""
    from models.history import proposal

    if period not in (None, *get_args(Unit)):
        raise InvalidRequest.at("period", f"must be one of {', '.join(get_args(Unit))}")
    return proposal.propose(
        history, period=period, horizon=horizon, first_period=first_period, periods=periods
    )
