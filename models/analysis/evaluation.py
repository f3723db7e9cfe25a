"""Pricing a given schedule, in the shape of an analysis."""

from collections.abc import Iterator
from typing import Any

from models.analysis.context import Context, schedule_errors
from models.planning import evaluate
from models.schema import FieldError, Result
from models.schema.analyses import Evaluation


def check(question: Evaluation) -> Iterator[FieldError]:
    return schedule_errors(question, "schedule")


def chunk_count(question: Evaluation) -> int:
    return 1


def run_chunk(question: Evaluation, index: int, context: Context) -> Any:
    return evaluate(context.request, question.schedule, threads=context.threads).model_dump(
        mode="json"
    )


def gather(question: Evaluation, outputs: list[Any], context: Context) -> Result:
    return Result.model_validate(outputs[0])
