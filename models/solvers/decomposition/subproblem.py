"""Solves all scenarios under a schedule, and sums them into one cut."""

from functools import reduce
from operator import add
from typing import Any, NamedTuple

import numpy as np

from models.arrays import Floats
from models.kernels.cuts import Solved, add_lifted_terms
from models.kernels.prices import SHARED_LIMITS, new_prices, priced_rows
from models.kernels.state import BENDING_TOLERANCE
from models.kernels.tree import Cut
from models.plant.fast_paths import LIFTED_CUTS
from models.plant.schedule import CLOSED, Setups
from models.pricing.compiled import CompiledSolver
from models.pricing.pricer import Pricer
from models.second_stage.description import ABSENT


class Outcome(NamedTuple):
    cut: Cut  # valid for every schedule, and exact for this one
    cost: float  # with the changeovers; NaN if a scenario is unsolved
    bends_a_rule: bool


class Subproblem:
    def __init__(self, pricer: Pricer) -> None:
        plant, stage, scenarios = pricer.plant, pricer.stage, pricer.scenarios
        self._stage, self._scenarios = stage, scenarios
        self._solver = CompiledSolver(stage, scenarios, pricer.threads)
        self._statuses = self._solver.cold_statuses(scenarios.size)
        self._lifted = LIFTED_CUTS.suits(plant)
        self._plant, self._priced_rows = plant, priced_rows(plant, stage)
        self._shared_rows = np.concatenate([stage.rows[name] for name in SHARED_LIMITS], None)
        self._shared_rows = self._shared_rows[self._shared_rows != ABSENT]

    def solve(self, setups: Setups) -> Outcome:
        stage, limits = self._stage, self._stage.limits(setups)
        cut_terms = self._lifted_terms if self._lifted else self._plain_terms

        def solve_block(block: slice) -> tuple[Any, ...]:
            batch = self._solver.solve(block, limits, self._statuses[block], confirm=False)
            weight = self._scenarios.probability[block]
            bent = np.count_nonzero(batch.values[:, stage.penalties] > BENDING_TOLERANCE)
            means = weight @ batch.duals, weight @ batch.objective
            return *cut_terms(block, batch.duals, setups), *means, bent

        blocks = zip(*self._solver.map(solve_block), strict=True)
        constant, lot, duals, objective, bent = (reduce(add, parts) for parts in blocks)
        cost = float(objective * stage.cost_unit + stage.fixed_cost + setups.cost)
        return Outcome(Cut(constant, -stage.prices(duals, "capacity"), lot), cost, bent > 0)

    def _lifted_terms(self, block: slice, duals: Floats, setups: Setups) -> tuple[float, Floats]:
        plant, stage, rows = self._plant, self._stage, self._shared_rows
        lot = np.zeros((3, *setups.state.shape))
        weight, demand, minutes = (part[block] for part in self._scenarios)
        solved = Solved(setups.state, weight, demand, minutes, duals)
        constant = add_lifted_terms(plant.arrays, self._priced_rows, solved, new_prices(plant), lot)
        price, slack = duals[:, rows], stage.by_state.upper[CLOSED, stage.penalties.stop + rows]
        limits = price @ stage.by_state.rhs[CLOSED, rows] - np.maximum(price, 0) @ slack
        return constant + float(weight @ limits) * stage.cost_unit, lot

    def _plain_terms(self, block: slice, duals: Floats, setups: Setups) -> tuple[float, Floats]:
        """For any duals, each column is free to sit at whichever bound is cheaper."""
        stage, scenarios, matrix = self._stage, self._scenarios, self._stage.matrix
        weight, (lower, upper, rhs) = scenarios.probability[block], stage.by_state
        paid = stage.entries.at_speed(scenarios.minutes_per_unit[block]) * duals[:, matrix.row]
        reduced = stage.cost - np.add.reduceat(paid, matrix.start[:-1], axis=1)
        rising, falling = weight @ np.maximum(reduced, 0), weight @ np.minimum(reduced, 0)
        terms = (
            np.hstack([rising * lower + falling * upper, weight @ duals * rhs]) * stage.cost_unit
        )
        # What belongs to no lot is the same in every state, and adds nothing.
        lot = np.zeros((3, setups.state.size))
        np.add.at(
            lot.T, np.append(stage.lot_of_column, stage.lot_of_row), (terms - terms[CLOSED]).T
        )
        demand = (stage.prices(duals, "balance") * scenarios.demand[block]).sum(axis=(1, 2))
        constant = terms[CLOSED].sum() + weight @ (demand + stage.fixed_cost)
        return float(constant), lot.reshape(3, *setups.state.shape)
