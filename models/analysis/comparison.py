"""Two schedules on the same fresh draws."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models.analysis.context import Context, bent_warning, count_errors, money, schedule_errors
from models.plant.reading import read_schedule
from models.plant.scenarios import Stream
from models.schema import FieldError, Request
from models.schema.analyses import Comparison
from models.schema.findings import ComparedPlan, ComparisonFinding
from models.schema.result import Estimate

_PLANS = ("first", "second")


def check(question: Comparison) -> Iterator[FieldError]:
    yield from count_errors(question, "draws")
    yield from schedule_errors(question, *_PLANS)


def chunk_count(question: Comparison) -> int:
    return len(_PLANS)


def run_chunk(question: Comparison, index: int, context: Context) -> Any:
    fresh = context.fresh(question.draws, Stream.COMPARISON)
    priced = context.price(fresh, read_schedule(context.plant, getattr(question, _PLANS[index])))
    plan = ComparedPlan(
        **dict(context.figures(fresh, priced)), cost=context.estimate(fresh, priced.totals)
    )
    return {
        "plan": plan.model_dump(),
        "totals": priced.totals.tolist(),
        "bent": int(priced.bent.sum()),
    }


def gather(question: Comparison, outputs: list[Any], context: Context) -> ComparisonFinding:
    fresh, (first, second) = context.fresh(question.draws, Stream.COMPARISON), outputs
    extra = np.subtract(second["totals"], first["totals"])
    extra[np.abs(extra) <= 1e-9 * np.abs(first["totals"])] = 0
    difference = context.estimate(fresh, extra)
    return ComparisonFinding(
        summary=_summary(context.request, difference),
        first=first["plan"],
        second=second["plan"],
        difference=difference,
        second_cheaper_share=float(fresh.expected((extra < 0).astype(float))),
        draws=fresh.size,
        warnings=[
            warning
            for name, output in zip(_PLANS, outputs, strict=True)
            for warning in bent_warning(f"The {name} schedule", output["bent"], fresh.size)
        ],
    )


def _summary(request: Request, difference: Estimate) -> str:
    extra = money(request, difference.low, difference.high)
    if difference.low > 0:
        return f"The first schedule is cheaper by {extra}."
    if difference.high < 0:
        saving = money(request, -difference.high, -difference.low)
        return f"The second schedule is cheaper by {saving}."
    return f"Neither schedule is clearly cheaper: the second costs {extra} more than the first."
