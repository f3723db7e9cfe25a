"""Pricing a given schedule, in the shape of an analysis."""

from collections.abc import Iterator
from typing import Any

from models.analysis.context import Context, schedule_errors
from models.planning import evaluate
from models.schema import FieldError
from models.schema.analyses import Evaluation


def check(question: Evaluation) -> Iterator[FieldError]:
    return schedule_errors(question, "schedule")


def run_chunk(question: Evaluation, index: int, context: Context) -> Any:
    return evaluate(context.request, question.schedule, threads=context.threads).model_dump(
        mode="json"
    )
