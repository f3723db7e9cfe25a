"""Schedule and true cost as the scenario count grows (the paper's Table 6)."""

from collections.abc import Iterator
from itertools import takewhile
from typing import Any

import numpy as np

from models.analysis.context import Context, Solved, bent_warning, count_errors, most_scenarios
from models.plant.scenarios import Stream
from models.schema import FieldError
from models.schema.analyses import SampleSizeAnalysis
from models.schema.findings import SampleSizeFinding, SampleSizePoint

_USUAL_COUNTS = (10, 20, 50, 100, 200, 500, 1000)


def check(question: SampleSizeAnalysis) -> Iterator[FieldError]:
    return count_errors(question, "counts", "draws")


def _counts(question: SampleSizeAnalysis) -> list[int]:
    usual = [count for count in _USUAL_COUNTS if count <= most_scenarios(question.request)]
    return sorted(set(question.counts or usual), reverse=True)


def chunk_count(question: SampleSizeAnalysis) -> int:
    return len(_counts(question))


def run_chunk(question: SampleSizeAnalysis, index: int, context: Context) -> Any:
    count, sampling = _counts(question)[index], context.request.scenarios.sampling
    scenarios = context.draw(count, Stream.PLANNING, sampling=sampling)
    fresh = context.fresh(question.draws, Stream.COMPARISON)
    return context.output(scenarios, context.solve(scenarios), fresh)


def gather(question: SampleSizeAnalysis, outputs: list[Any], context: Context) -> SampleSizeFinding:
    fresh = context.fresh(question.draws, Stream.COMPARISON)
    totals = [np.array(output["fresh"]) for output in outputs]
    best = min(totals, key=lambda values: float(fresh.expected(values)))
    points = [
        SampleSizePoint(
            **output["figures"],
            range=Solved.of(output["solved"]).range,
            count=count,
            fresh_cost=context.estimate(fresh, values),
            excess=context.estimate(fresh, values - best),
            seconds=round(Solved.of(output["solved"]).seconds, 3),
        )
        for count, output, values in zip(_counts(question), outputs, totals, strict=True)
    ]
    allowed = question.tolerance * abs(fresh.expected(best))
    close = list(takewhile(lambda point: point.excess.high <= allowed, points))
    enough = close[-1].count if len(close) > 1 else None
    within = f"within {question.tolerance:.2%} of the cheapest on fresh draws"
    summary = (
        f"{enough:,} scenarios are enough: from there on, every schedule is {within}."
        if enough
        else f"The schedules do not yet stay {within}: use at least {points[0].count:,} scenarios."
    )
    bent = max(output["bent"] for output in outputs)
    return SampleSizeFinding(
        summary=summary,
        points=points[::-1],
        enough=enough,
        draws=fresh.size,
        warnings=bent_warning("At least one schedule", bent, fresh.size),
    )
