"""The interval of Mak, Morton and Wood (1999) on a schedule's true gap (the paper's Table 8)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models.analysis.context import (
    Context,
    Solved,
    bent_warning,
    count_errors,
    money,
    schedule_errors,
    seconds_per_solve,
)
from models.plant.reading import read_schedule
from models.plant.scenarios import ScenarioSet, Stream
from models.plant.schedule import named
from models.reporting.statistics import CONFIDENCE, estimate, margin
from models.schema import FieldError
from models.schema.analyses import GapAnalysis
from models.schema.findings import GapFinding, Range


def check(question: GapAnalysis) -> Iterator[FieldError]:
    yield from count_errors(question, "batch_size")
    yield from schedule_errors(question, "schedule")


def chunk_count(question: GapAnalysis) -> int:
    """The schedule, then the batches. A batch's bound does not depend on the schedule."""
    return 1 + question.batches


def chunk_seconds(question: GapAnalysis, index: int) -> float:
    limit = question.request.options.usual_seconds
    return seconds_per_solve(question, question.batches) if index else limit


def _batch(question: GapAnalysis, index: int, context: Context) -> ScenarioSet:
    return context.draw(question.batch_size, Stream.GAP, index)


def run_chunk(question: GapAnalysis, index: int, context: Context) -> Any:
    if index:
        return context.solve(_batch(question, index, context), chunk_seconds(question, index))
    return context.solve(context.scenarios) if question.schedule is None else None


def gather(question: GapAnalysis, outputs: list[Any], context: Context) -> GapFinding:
    if question.schedule is None:
        sequences = Solved.of(outputs[0]).sequences
    else:
        sequences = read_schedule(context.plant, question.schedule)
    batches, costs, bent = [Solved.of(stored) for stored in outputs[1:]], [], 0
    for index in range(1, len(outputs)):
        priced = context.price(_batch(question, index, context), sequences)
        costs.append(priced.cost)
        bent += int(priced.bent.sum())
    gaps = np.maximum(np.array(costs) - [batch.bound for batch in batches], 0)
    cost, gap, error = estimate(np.array(costs)), float(gaps.mean()), margin(gaps, CONFIDENCE)
    relative = (gap + error) / abs(cost.mean) if cost.mean else 0.0
    return GapFinding(
        summary=f"With 95 % confidence, no schedule is truly cheaper than this one by more than "
        f"{money(context.request, gap + error)} ({relative:.2%} of its cost).",
        schedule=named(context.plant, sequences),
        cost=cost,
        gap=gap,
        error=error,
        interval=Range(low=0, high=gap + error),
        relative_high=relative,
        batches=question.batches,
        batch_size=question.batch_size,
        unproven_batches=sum(not batch.proven for batch in batches),
        warnings=bent_warning("The schedule", bent, question.batches * question.batch_size),
    )
