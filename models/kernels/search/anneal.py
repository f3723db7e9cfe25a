"""The annealing loop: propose, screen, re-optimise scenario by scenario, accept or take back."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.kernels.cuts import Prices, read_prices
from models.kernels.jit import entry, kernel
from models.kernels.lots import bends_a_rule, load_scenario, load_schedule
from models.kernels.search.candidate import Candidate, below, chance, finish
from models.kernels.search.changes import Changes, apply_states, keeps_rules, undo_states
from models.kernels.search.moves import Choices, propose
from models.kernels.search.reprice import (
    Edits,
    copy_solution,
    edit_program,
    reoptimize,
    restore,
    undo_edits,
)
from models.kernels.search.screen import prices_at, product_cost
from models.kernels.simplex import SOLVED, solve
from models.kernels.state import ETA_COUNT, FACTORED_COUNT, Basis, LinearProgram, basis_at, copy
from models.plant.plant import PlantArrays
from models.pricing.recourse import Recourse

CURRENT, BEST, BENT = 0, 1, 2  # places in `Walk.costs`
_UPDATES_BEFORE_FACTORING = 15
_FIRST_LOOK = 8  # scenarios after which a hopeless move is dropped unscreened on the rest


class Sample(NamedTuple):
    """The scenarios that the search plans for, each with its solved program."""

    weight: Floats  # [S]
    demand: Floats  # [S, N x T]
    minutes: Floats  # [S, R x T]
    bases: Basis
    saved: Basis
    prices: Prices
    product_costs: Floats  # [S, N] at those prices
    screened: Floats  # [S] lower bounds on the change that a move makes
    most: Floats  # [R, T] units
    whole_lots: Floats  # [M, T] ones


class Walk(NamedTuple):
    costs: Floats  # [3] current; best that bends no rule; whether the current one bends one
    best_order: Ints
    best_length: Ints


@kernel
def _settle(
    plant: PlantArrays,
    recourse: Recourse,
    lp: LinearProgram,
    choices: Choices,
    candidate: Candidate,
    changes: Changes,
    sample: Sample,
    walk: Walk,
) -> None:
    """Makes the solved programs the ones to return to, and reads their prices."""
    total, bent, first_capacity = recourse.fixed_cost, False, plant.holding_cost.size
    candidate.minute_price[:] = 0
    for s in range(len(sample.weight)):
        basis, prices = basis_at(sample.bases, s), prices_at(sample.prices, s)
        counts = basis.etas.counts
        if counts[ETA_COUNT] - counts[FACTORED_COUNT] > _UPDATES_BEFORE_FACTORING:
            bent |= not solve(lp, basis)
        copy_solution(basis, basis_at(sample.saved, s))
        bent |= bends_a_rule(lp, basis, recourse.first_penalty_column)
        weight = sample.weight[s] * recourse.cost_unit
        total += weight * basis.objective[0]
        read_prices(plant, recourse, basis.y, sample.demand[s], sample.minutes[s], prices)
        for i in range(len(plant.opening_stock)):
            sample.product_costs[s, i] = product_cost(
                choices, plant.min_lot, sample.most, prices, changes.state, i
            )
        for cell in range(len(candidate.length)):
            row = first_capacity + cell
            candidate.minute_price[cell] -= weight * basis.y[row] / recourse.row_unit[row]
    for cell in range(len(candidate.length)):
        total += changes.cost[cell]
    walk.costs[CURRENT], walk.costs[BENT] = total, bent


@kernel
def _remember_if_best(candidate: Candidate, walk: Walk) -> None:
    total = walk.costs[CURRENT]
    if not walk.costs[BENT] and total < walk.costs[BEST] - 1e-10 * abs(total):
        walk.costs[BEST] = total
        copy(candidate.length, walk.best_length)
        for cell in range(len(candidate.length)):
            for place in range(candidate.length[cell]):
                walk.best_order[cell, place] = candidate.order[cell, place]


@entry
def begin(
    plant: PlantArrays,
    recourse: Recourse,
    lp: LinearProgram,
    choices: Choices,
    candidate: Candidate,
    changes: Changes,
    sample: Sample,
    walk: Walk,
    minutes: Floats,
) -> None:
    """Solves every scenario for the schedule in the draft, whose changeovers take `minutes`."""
    load_schedule(plant, recourse, lp, changes.state, minutes, sample.whole_lots)
    for s in range(len(sample.weight)):
        basis = basis_at(sample.bases, s)
        load_scenario(recourse, basis, sample.demand[s], sample.minutes[s])
        if s:
            copy(sample.bases.status[s - 1], basis.status)
        solve(lp, basis)
    _settle(plant, recourse, lp, choices, candidate, changes, sample, walk)
    _remember_if_best(candidate, walk)


@kernel
def _screen(
    min_lot: Floats,
    recourse: Recourse,
    choices: Choices,
    candidate: Candidate,
    changes: Changes,
    sample: Sample,
    allowed: float,
) -> float:
    """A lower bound on the change in recourse cost, or infinity if it will hardly be `allowed`."""
    size, first_capacity = len(sample.weight), sample.demand.shape[1]
    total = plain_sum = squares = 0.0
    offset = below(candidate, size)
    for seen in range(1, size + 1):
        s = (seen + offset) % size
        prices, change = prices_at(sample.prices, s), 0.0
        for number in range(1, changes.products[0] + 1):
            i = changes.products[number]
            change += product_cost(choices, min_lot, sample.most, prices, changes.state, i)
            change -= sample.product_costs[s, i]
        for number in range(1, candidate.touched[0] + 1):
            cell = candidate.touched[number]
            row, added = first_capacity + cell, changes.new_minutes[cell] - changes.minutes[cell]
            change -= added * sample.bases.y[s, row] * recourse.cost_unit / recourse.row_unit[row]
        sample.screened[s] = change
        total += sample.weight[s] * change
        plain_sum, squares = plain_sum + change, squares + change * change
        if seen % _FIRST_LOOK == 0 and seen < size:
            mean = plain_sum / seen
            if mean - 3 * np.sqrt(max(squares / seen - mean * mean, 0.0) / seen) > allowed:
                return np.inf
    return total


@kernel
def _reprice(
    lp: LinearProgram, edits: Edits, sample: Sample, cost_unit: float, slack: float, offset: int
) -> bool:
    """Whether the true change exceeds the screened one by less than `slack`. If not, undoes it.

    The first scenarios may use up more than their share of the slack, but not far more: most bad
    moves are then dropped after one or two programs, however many scenarios there are.
    """
    size = len(sample.weight)
    used = share = 0.0
    for seen in range(size):
        s = (seen + offset) % size
        basis, weight = basis_at(sample.bases, s), sample.weight[s]
        share += weight
        budget = slack * min(1.0, share + 2.5 * np.sqrt(seen + 1) / size)
        floor = basis.objective[0] + sample.screened[s] / cost_unit
        cutoff = floor + (budget - used) / (max(weight, 1e-12) * cost_unit)
        if reoptimize(lp, basis, edits, cutoff) != SOLVED:
            undo_edits(lp, edits)
            for earlier in range(seen + 1):
                s = (earlier + offset) % size
                restore(lp, basis_at(sample.bases, s), basis_at(sample.saved, s))
            return False
        used += weight * cost_unit * (basis.objective[0] - floor)
    return True


@entry
def anneal(
    plant: PlantArrays,
    recourse: Recourse,
    lp: LinearProgram,
    choices: Choices,
    candidate: Candidate,
    changes: Changes,
    sample: Sample,
    walk: Walk,
    edits: Edits,
    temperature: float,
    moves: int,
) -> None:
    for _ in range(moves):
        accepted = False
        if propose(choices, candidate) and keeps_rules(plant, candidate, changes):
            allowed, retimed = -temperature * np.log(1 - chance(candidate)), False
            for number in range(1, candidate.touched[0] + 1):
                cell = candidate.touched[number]
                allowed -= changes.new_cost[cell] - changes.cost[cell]
                retimed |= changes.new_minutes[cell] != changes.minutes[cell]
            apply_states(plant, candidate, changes)
            if changes.lots[0] == 0 and not retimed:
                accepted = allowed >= 0
            else:
                least = _screen(
                    plant.min_lot, recourse, choices, candidate, changes, sample, allowed
                )
                if least <= allowed:
                    edit_program(plant, recourse, lp, candidate, changes, edits)
                    offset = below(candidate, len(sample.weight))
                    accepted = _reprice(
                        lp, edits, sample, recourse.cost_unit, allowed - least, offset
                    )
            if accepted:
                saving = 0.0
                for number in range(1, candidate.touched[0] + 1):
                    cell = candidate.touched[number]
                    saving += changes.cost[cell] - changes.new_cost[cell]
                    changes.cost[cell] = changes.new_cost[cell]
                    changes.minutes[cell] = changes.new_minutes[cell]
                if changes.lots[0] or retimed:
                    _settle(plant, recourse, lp, choices, candidate, changes, sample, walk)
                else:
                    walk.costs[CURRENT] -= saving
                _remember_if_best(candidate, walk)
            else:
                undo_states(changes)
        finish(candidate, accepted)
