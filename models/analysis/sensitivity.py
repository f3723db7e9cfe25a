"""Solves the plant again as each input varies (the paper's Tables 9-11 and Figure 1)."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from models.analysis.context import (
    Context,
    Solved,
    bent_warning,
    count_errors,
    money,
    seconds_per_solve,
)
from models.analysis.variations import (
    USUAL_VALUES,
    applies,
    request_to_draw_from,
    varied_request,
    varied_scenarios,
)
from models.plant.scenarios import Stream
from models.schema import FieldError, PlanningError, Request, parse_request
from models.schema.analyses import SensitivityAnalysis
from models.schema.findings import SensitivityFinding, SensitivityPoint, SolvedFigures, SweepFinding

_UNCHANGED = ("demand", 0.0)


def check(question: SensitivityAnalysis) -> Iterator[FieldError]:
    yield from count_errors(question, "draws")
    for number, sweep in enumerate(question.sweeps or []):
        if not applies(question.request, sweep.parameter):
            message = f"the request gives no {sweep.parameter.replace('_', ' ')} to vary"
            yield FieldError(field=f"sweeps[{number}].parameter", message=message)
        wants_name = sweep.parameter == "time_factor_shape"
        for place, value in enumerate(sweep.values or []):
            if isinstance(value, str) != wants_name:
                message = "must name a distribution" if wants_name else "must be a number"
                yield FieldError(field=f"sweeps[{number}].values[{place}]", message=message)


def _sweeps(question: SensitivityAnalysis) -> list[tuple[str, list[Any]]]:
    if question.sweeps is None:
        return [sweep for sweep in USUAL_VALUES.items() if applies(question.request, sweep[0])]
    return [(s.parameter, s.values or USUAL_VALUES[s.parameter]) for s in question.sweeps]


def _points(question: SensitivityAnalysis) -> list[tuple[str, Any]]:
    return [_UNCHANGED, *((name, value) for name, values in _sweeps(question) for value in values)]


def chunk_count(question: SensitivityAnalysis) -> int:
    return len(_points(question))


def chunk_seconds(question: SensitivityAnalysis, index: int) -> float:
    """The unchanged plant gets no more than the others, or it would look better for that alone."""
    return seconds_per_solve(question, chunk_count(question))


def run_chunk(question: SensitivityAnalysis, index: int, context: Context) -> Any:
    point = _points(question)[index]
    try:
        context = Context(parse_request(varied_request(context.request, *point)), context.threads)
        source = Context(request_to_draw_from(context.request, point[0]), context.threads)
        scenarios, fresh = (
            varied_scenarios(context.request, context.plant, drawn, *point)
            for drawn in (source.scenarios, source.fresh(question.draws, Stream.COMPARISON))
        )
        solved = context.solve(scenarios, chunk_seconds(question, index))
    except PlanningError as error:
        if index == 0:
            raise
        return {"failure": str(error)}
    return context.output(scenarios, solved, fresh)


def _figures(output: Any) -> SolvedFigures:
    return SolvedFigures(**output["figures"], range=Solved.of(output["solved"]).range)


def gather(
    question: SensitivityAnalysis, outputs: list[Any], context: Context
) -> SensitivityFinding:
    fresh, (base, *rest) = context.fresh(question.draws, Stream.COMPARISON), outputs
    sweeps, remaining = [], iter(rest)
    for parameter, values in _sweeps(question):
        sweep = SweepFinding(parameter=parameter, points=[], failures={})
        for value, output in zip(values, remaining, strict=False):
            if "failure" in output:
                sweep.failures[str(value)] = output["failure"]
            else:
                change = context.estimate(fresh, np.subtract(output["fresh"], base["fresh"]))
                point = SensitivityPoint(**dict(_figures(output)), value=value, change=change)
                sweep.points.append(point)
        sweeps.append(sweep)
    bent = max(output.get("bent", 0) for output in outputs)
    return SensitivityFinding(
        summary=_summary(context.request, sweeps),
        base=_figures(base),
        sweeps=sweeps,
        warnings=bent_warning("At least one schedule", bent, fresh.size),
    )


def _summary(request: Request, sweeps: list[SweepFinding]) -> str:
    points = [(sweep.parameter, point) for sweep in sweeps for point in sweep.points]
    if not points:
        return "None of these changes leaves a valid plan."
    parameter, point = max(points, key=lambda entry: abs(entry[1].change.mean))
    how = f"to {point.value}" if isinstance(point.value, str) else f"by {point.value:+.0%}"
    return (
        f"Of these changes, the cost responds most to changing the {parameter.replace('_', ' ')} "
        f"{how}, which moves it by {money(request, point.change.low, point.change.high)}."
    )
