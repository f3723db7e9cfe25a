"""The annealing loop: propose, screen, re-optimise scenario by scenario, accept or take back."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.kernels.jit import entry, inlined, kernel
from models.kernels.search.candidate import Candidate, below, chance, finish, listed
from models.kernels.search.changes import Changes, apply_states, finish_changes, keeps_rules
from models.kernels.search.choices import Choices
from models.kernels.search.moves import propose
from models.kernels.search.reprice import KEPT, UNDONE, UNSOLVED, Programs, reprice, save
from models.kernels.search.screen import Screen, least_change, price_products
from models.kernels.state import AT_UPPER, BENDING_TOLERANCE, Basis, basis_at, copy
from models.plant.plant import PlantArrays

CURRENT, BEST, BENT = 0, 1, 2  # places in `Walk.costs`


class Walk(NamedTuple):
    costs: Floats  # [3] current; best that bends no rule; whether the current one bends one
    best_order: Ints
    best_length: Ints


class Search(NamedTuple):
    plant: PlantArrays
    choices: Choices
    candidate: Candidate
    changes: Changes
    walk: Walk
    screen: Screen
    programs: Programs
    penalties: tuple[int, int]  # the range of columns that let a rule bend
    fixed_cost: float


@kernel
def _bends_a_rule(upper: Floats, basis: Basis, first: int, end: int) -> bool:
    for column in range(first, end):
        if basis.status[column] == AT_UPPER and upper[column] > 0:
            return True
    for r in range(len(basis.head) if first < end else 0):
        if first <= basis.head[r] < end and basis.x[r] > BENDING_TOLERANCE:
            return True
    return False


@inlined
def _settle(search: Search, afresh: bool) -> bool:
    """Saves the solved programs, and reads their cost and prices."""
    programs, changes, minute_price = search.programs, search.changes, search.candidate.minute_price
    total, bent, minute_price[:] = search.fixed_cost, False, 0
    for s in range(len(programs.weight)):
        basis, weight = basis_at(programs.bases, s), programs.weight[s] * search.screen.cost_unit
        if afresh and s:
            copy(programs.bases.status[s - 1], basis.status)
        if not save(programs, s, afresh):
            return False
        bent |= _bends_a_rule(programs.lp.upper, basis, *search.penalties)
        total += weight * basis.objective[0]
        if search.screen.by_product:
            price_products(search.screen, search.plant, changes.state, s, basis.y)
        for cell, row in enumerate(programs.changeover_row):
            minute_price[cell] -= weight * basis.y[row] / programs.row_unit[row]
    for cost in changes.cost:
        total += cost
    search.walk.costs[CURRENT], search.walk.costs[BENT] = total, bent
    return True


@kernel
def _remember_if_best(candidate: Candidate, walk: Walk) -> None:
    total = walk.costs[CURRENT]
    if not walk.costs[BENT] and total < walk.costs[BEST] - 1e-10 * abs(total):
        walk.costs[BEST] = total
        copy(candidate.length, walk.best_length)
        for cell, length in enumerate(candidate.length):
            copy(candidate.order[cell, :length], walk.best_order[cell])


@inlined
def _judge(search: Search, temperature: float) -> tuple[int, bool]:
    """What becomes of a move that keeps the rules, and whether it changes the second stage."""
    candidate, changes, programs = search.candidate, search.changes, search.programs
    allowed, retimed = -temperature * np.log(1 - chance(candidate)), False
    for cell in listed(changes.cells):
        allowed -= changes.new_cost[cell] - changes.cost[cell]
        retimed |= changes.new_minutes[cell] != changes.minutes[cell]
    apply_states(search.plant, candidate, changes)
    if changes.lots[0] == 0 and not retimed:
        return KEPT if allowed >= 0 else UNDONE, False
    size, allowed = len(programs.weight), allowed / search.screen.cost_unit
    offset = below(candidate, size)
    least = least_change(search.screen, search.plant, programs, changes, allowed, offset)
    if least > allowed:
        return UNDONE, True
    return reprice(programs, changes, allowed - least, below(candidate, size)), True


@entry
def anneal(search: Search, temperature: float, moves: int) -> bool:
    """Solves every scenario first if the current cost is infinite.

    False if the simplex method failed: only the best schedule and its cost then still hold.
    """
    candidate, changes, costs = search.candidate, search.changes, search.walk.costs
    outcome, repriced = KEPT if costs[CURRENT] == np.inf else UNDONE, True
    for move in range(moves + 1):
        if outcome == KEPT:
            if repriced and not _settle(search, move == 0):
                return False
            _remember_if_best(candidate, search.walk)
        if outcome == UNSOLVED or move == moves:
            break
        outcome = UNDONE
        if propose(search.choices, candidate) and keeps_rules(search.plant, candidate, changes):
            outcome, repriced = _judge(search, temperature)
            costs[CURRENT] -= finish_changes(changes, outcome == KEPT)
        finish(candidate, outcome == KEPT)
    return outcome != UNSOLVED
