"""Raises a level towards the best cost, and prices every schedule that the cuts leave below it."""

import math
from collections.abc import Iterator

from models.kernels.tree import EXHAUSTED, FOUND, PAUSED, Graph
from models.plant.schedule import Sequences, setups_of
from models.solvers.decomposition.graph import Arc, build_graph
from models.solvers.decomposition.master import Master
from models.solvers.decomposition.subproblem import Subproblem
from models.solvers.run import Run

_SAMPLE_SIZE = 100  # scenarios whose best schedule is the start for ten times as many
_PAUSE_EFFORT = 20  # of a long stretch of the tree; pricing 20 scenarios counts as 1
_STEP = 0.5  # share of the gap by which each pass raises the level
_LAST_STEP = 1e-4  # share of the avoidable cost below which one pass closes the gap


def decomposition_steps(run: Run) -> Iterator[int]:
    """Yields the effort of each short step, so that the caller may pause.

    Ends with a proof, unless a shelf life leaves the best lots in doubt.
    """
    built = build_graph(run.plant, run.scenarios, lambda: run.interrupted)
    if built is not None:
        yield from _steps(run, *built)


def _steps(run: Run, graph: Graph, arcs: list[Arc]) -> Iterator[int]:
    master, subproblem = Master(run.plant, graph, arcs), Subproblem(run.pricer)
    priced: set[Sequences] = set()
    least = math.inf  # that a priced schedule could cost with better lots than were found

    def price(sequences: Sequences) -> None:
        nonlocal least
        outcome = subproblem.solve(setups_of(run.plant, sequences))
        master.add(outcome.cut)
        priced.add(sequences)
        if math.isnan(outcome.cost):
            run.consider(sequences)
        elif not (outcome.bends_a_rule or run.plant.perishes.any()):
            run.offer(sequences, outcome.cost)
        elif not outcome.bends_a_rule and outcome.cost < run.cost:
            run.consider(sequences)
            audited = run.pricer.price(sequences)
            if audited.doubt:
                least = min(least, audited.cost - audited.doubt)

    if run.scenarios.size >= 10 * _SAMPLE_SIZE:
        sample = run.on_sample(_SAMPLE_SIZE)
        yield from _steps(sample, graph, arcs)
        price(sample.best)
    if run.best not in priced:
        price(run.best)
    while not run.proven and run.bound < least:
        master.rewind()
        level, outcome = math.inf, None
        while outcome != EXHAUSTED:
            yield _PAUSE_EFFORT if outcome == PAUSED else 1 + run.scenarios.size // 20
            level = min(level, _level(run))
            outcome = master.advance(level)
            if outcome == FOUND and master.schedule not in priced:
                price(master.schedule)
        # A schedule that was priced costs at least as much as the best, or is not valid.
        run.prove(min(master.lowest_pruned, run.cost, least))


def _level(run: Run) -> float:
    if not run.has_plan:
        return math.inf
    enough = run.cost - run.gap * abs(run.cost)
    if enough - run.bound <= _LAST_STEP * abs(run.cost - run.floor):
        return enough
    return min(run.bound + _STEP * (run.cost - run.bound), enough)
