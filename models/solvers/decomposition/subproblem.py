"""Solves all scenarios under a schedule, and sums them into one cut."""

from functools import reduce
from operator import add
from typing import Any, NamedTuple

import numpy as np

from models.arrays import Floats
from models.kernels.cuts import Solved, add_lifted_terms
from models.kernels.prices import SHARED_LIMITS, new_prices, priced_rows
from models.kernels.scenarios import Batch
from models.kernels.state import BENDING_TOLERANCE
from models.kernels.tree import Cut
from models.plant.fast_paths import LIFTED_CUTS
from models.plant.scenarios import ScenarioSet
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
        self._solver = CompiledSolver(stage, pricer.threads)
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
            part = ScenarioSet(*(values[block] for values in self._scenarios))
            bent = np.count_nonzero(batch.values[:, stage.penalties] > BENDING_TOLERANCE)
            means = part.expected(batch.duals), part.expected(batch.objective)
            return *cut_terms(part, batch, setups), *means, bent

        blocks = zip(*self._solver.map(solve_block), strict=True)
        constant, lot, duals, objective, bent = (reduce(add, parts) for parts in blocks)
        cost = float(objective * stage.cost_unit + stage.fixed_cost + setups.cost)
        minute = -stage.prices(duals, stage.changeover_row)
        return Outcome(Cut(constant, minute, lot), cost, bent > 0)

    def _lifted_terms(
        self, part: ScenarioSet, batch: Batch, setups: Setups
    ) -> tuple[float, Floats]:
        plant, stage, rows, duals = self._plant, self._stage, self._shared_rows, batch.duals
        lot = np.zeros((3, *setups.state.shape))
        solved = Solved(setups.state, *part[:4], duals)
        constant = add_lifted_terms(plant.arrays, self._priced_rows, solved, new_prices(plant), lot)
        price, slack = duals[:, rows], stage.by_state.upper[CLOSED, stage.penalties.stop + rows]
        limits = price * stage.by_state.rhs[CLOSED, rows] - np.maximum(price, 0) * slack
        return constant + float(part.expected(limits).sum()) * stage.cost_unit, lot

    def _plain_terms(self, part: ScenarioSet, batch: Batch, setups: Setups) -> tuple[float, Floats]:
        """For any duals, each column is free to sit at whichever bound is cheaper."""
        stage, matrix, (lower, upper, rhs) = self._stage, self._stage.matrix, self._stage.by_state
        duals = batch.duals
        paid = stage.entries.under(batch.figures) * duals[:, matrix.row]
        has_entries = np.diff(matrix.start) > 0
        reduced = stage.cost - np.add.reduceat(paid, matrix.start[:-1], axis=1) * has_entries
        rising, falling = part.expected(reduced.clip(min=0)), part.expected(reduced.clip(max=0))
        terms = np.hstack([rising * lower + falling * upper, part.expected(duals) * rhs])
        # What belongs to no lot is the same in every state, and adds nothing.
        lot = np.zeros((3, setups.state.size))
        lot_of = np.append(stage.lot_of_column, stage.lot_of_row)
        np.add.at(lot.T, lot_of, stage.cost_unit * (terms - terms[CLOSED]).T)
        demand = (stage.prices(duals, stage.rows["balance"]) * part.demand).sum(axis=(1, 2))
        constant = stage.cost_unit * terms[CLOSED].sum() + part.expected(demand + stage.fixed_cost)
        return float(constant), lot.reshape(3, *setups.state.shape)
