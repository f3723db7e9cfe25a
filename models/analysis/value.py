"""EV, WS, RP, EEV, EVPI and VSS (the paper's Tables 5 and 7)."""

from typing import Any

import numpy as np

from models.analysis.context import Context, Solved, bent_warning, money, seconds_per_solve
from models.plant.scenarios import is_drawn, mean_scenario
from models.schema import FieldError
from models.schema.analyses import ValueAnalysis
from models.schema.findings import Range, ValueFinding

_STOCHASTIC, _DETERMINISTIC, _FIRST_BLOCK = 0, 1, 2
_BLOCK = 10  # scenarios in a chunk


def check(question: ValueAnalysis) -> list[FieldError]:
    return []


def _scenario_count(question: ValueAnalysis) -> int:
    scenarios = question.request.scenarios
    return scenarios.count if is_drawn(question.request) else len(scenarios.explicit or [None])


def chunk_count(question: ValueAnalysis) -> int:
    return _FIRST_BLOCK + -(-_scenario_count(question) // _BLOCK)


def chunk_seconds(question: ValueAnalysis, index: int) -> float:
    if index < _FIRST_BLOCK:
        return question.request.options.usual_seconds
    return _BLOCK * seconds_per_solve(question, _scenario_count(question))


def run_chunk(question: ValueAnalysis, index: int, context: Context) -> Any:
    if index == _STOCHASTIC:
        return context.solve(context.scenarios)
    if index == _DETERMINISTIC:
        return context.solve(mean_scenario(context.request, context.plant))
    first, seconds = (index - _FIRST_BLOCK) * _BLOCK, chunk_seconds(question, index) / _BLOCK
    return [
        context.solve(context.scenarios.take(slice(s, s + 1)), seconds)._replace(sequences=())
        for s in range(context.scenarios.size)[first : first + _BLOCK]
    ]


def gather(question: ValueAnalysis, outputs: list[Any], context: Context) -> ValueFinding:
    scenarios, mean = context.scenarios, mean_scenario(context.request, context.plant)
    rp, ev = Solved.of(outputs[_STOCHASTIC]), Solved.of(outputs[_DETERMINISTIC])
    each = [Solved.of(stored) for block in outputs[_FIRST_BLOCK:] for stored in block]
    stochastic, naive = (context.price(scenarios, solved.sequences) for solved in (rp, ev))
    # A solve that stopped within its gap may be beaten by another solve's schedule.
    if naive.cost < stochastic.cost and not naive.breaches:
        stochastic = naive
    ws = float(scenarios.expected(np.minimum([solved.cost for solved in each], stochastic.totals)))
    ws_low = min(ws, float(scenarios.expected(np.array([solved.bound for solved in each]))))
    rp_low = min(max(rp.bound, ws_low), stochastic.cost)
    ws_proven = all(solved.proven for solved in each)
    bounds = {
        "ev": (ev.proven, ev.bound, ev.cost),
        "ws": (ws_proven, ws_low, ws),
        "rp": (rp.proven, rp_low, stochastic.cost),
        "evpi": (ws_proven and rp.proven, max(rp_low - ws, 0), stochastic.cost - ws_low),
        "vss": (rp.proven, naive.cost - stochastic.cost, naive.cost - rp_low),
    }
    ranges = {
        k: Range(low=low, high=high) for k, (proven, low, high) in bounds.items() if not proven
    }
    values = {"vss": naive.cost - stochastic.cost, "evpi": max(stochastic.cost - ws, 0)}
    saves, worth = (
        money(context.request, *(dict(ranges[name]).values() if name in ranges else [value]))
        for name, value in values.items()
    )
    deterministic = context.figures(mean, context.price(mean, ev.sequences))
    return ValueFinding(
        summary=f"Planning for uncertainty saves {saves} against planning for mean values, and "
        f"knowing the future before fixing the schedule would save {worth} more.",
        ev=deterministic.expected_cost,
        ws=ws,
        rp=stochastic.cost,
        eev=naive.cost,
        evpi=values["evpi"],
        vss=values["vss"],
        ranges=ranges,
        ev_schedule=deterministic.schedule,
        deterministic=deterministic,
        deterministic_under_uncertainty=context.figures(scenarios, naive),
        stochastic=context.figures(scenarios, stochastic),
        warnings=bent_warning("The schedule for mean values", naive.bent.sum(), scenarios.size),
    )
