"""Builds the arrays that the annealing kernel works on."""

import numpy as np

from models.arrays import Floats, Ints
from models.kernels.prices import new_prices, priced_rows
from models.kernels.search import anneal, moves
from models.kernels.search.arrays import cumulative, new_candidate, new_changes, new_choices
from models.kernels.search.reprice import Programs
from models.kernels.search.screen import Screen
from models.kernels.state import new_basis, new_program
from models.plant.fast_paths import PRODUCT_SCREEN
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import Sequences, setup_share
from models.second_stage.description import ABSENT, SecondStage
from models.solvers.families import distinct_families

_MOVE_ODDS: dict[int, float] = {
    moves.ADD: 10,
    moves.REMOVE: 10,
    moves.SHIFT: 20,
    moves.REPLACE: 6,
    moves.SWAP: 14,
    moves.CARRY: 6,
    moves.PULL: 6,
    moves.PUSH: 5,
    moves.MERGE: 6,
    moves.SPLIT: 4,
    moves.REORDER: 5,
    moves.TRADE: 8,
    moves.SLIDE: 300,  # where no period has more than one changeover
    moves.VISIT: 15,  # these two only where there are families
    moves.CROSS: 3,
}


def move_odds(sequences: Sequences, family: Ints) -> Floats:
    """Sliding whole periods pays where lots are long."""
    quiet = np.mean([len(sequence) <= 2 for by_period in sequences for sequence in by_period])
    odds = _MOVE_ODDS | {moves.SLIDE: _MOVE_ODDS[moves.SLIDE] * float(quiet) ** 8}
    if family.max() + 1 == len(family):
        odds |= {moves.VISIT: 0, moves.CROSS: 0}
    return cumulative(odds)


def _by_lot(lot_of: Ints, lot_count: int) -> Ints:
    """[lots, most for a lot] the columns or rows that belong to each, or ABSENT."""
    places = np.argsort(lot_of, kind="stable")[(lot_of == ABSENT).sum() :]
    rank = np.arange(len(places)) - np.searchsorted(lot_of[places], lot_of[places])
    table = np.full((lot_count, rank.max(initial=0) + 1), ABSENT)
    table[lot_of[places], rank] = places
    return table


def _new_programs(stage: SecondStage, sample: ScenarioSet) -> Programs:
    bases = new_basis(stage, sample.size)
    bases.value[:] = stage.entries.under(stage.figures)
    bases.demand[:, : stage.demand.shape[1]] = stage.demand
    return Programs(
        lp=new_program(stage),
        by_state=stage.by_state,
        lot_columns=_by_lot(stage.lot_of_column, stage.columns["regular"].size),
        lot_rows=_by_lot(stage.lot_of_row, stage.columns["regular"].size),
        changeover_row=stage.changeover_row.ravel(),
        row_unit=stage.row_unit,
        weight=sample.probability,
        bases=bases,
        saved=new_basis(stage, sample.size),
        screened=np.zeros(sample.size),
        solved=np.zeros(1, dtype=np.int64),
    )


def new_search(
    plant: Plant, stage: SecondStage, scenarios: ScenarioSet, sample: ScenarioSet, seed: int
) -> anneal.Search:
    choices, candidate = new_choices(plant, _MOVE_ODDS), new_candidate(plant, seed)
    choices = choices._replace(family=distinct_families(plant))
    screen = Screen(
        by_product=PRODUCT_SCREEN.suits(plant),
        first_of_product=choices.first_of_product,
        routes_by_product=choices.routes_by_product,
        rows=priced_rows(plant, stage),
        demand=sample.demand,
        minutes=sample.minutes_per_unit,
        good_share=sample.good_share,
        setup_share=np.array(setup_share(plant, sample), order="C"),
        prices=new_prices(plant, sample.size),
        costs=np.zeros((sample.size, len(plant.products))),
        cost_unit=stage.cost_unit,
    )
    changes = new_changes(
        plant, stage.starting_matters(), scenarios.minutes_per_unit, candidate.touched
    )
    walk = anneal.Walk(np.full(3, np.inf), candidate.order.copy(), candidate.length.copy())
    programs = _new_programs(stage, sample)
    penalties = stage.penalties.start, stage.penalties.stop
    return anneal.Search(
        plant.arrays,
        choices,
        candidate,
        changes,
        walk,
        screen,
        programs,
        penalties,
        stage.fixed_cost,
    )
