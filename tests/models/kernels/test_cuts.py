import numpy as np
import pytest

from models.solvers.decomposition.subproblem import Subproblem
from tests.models.enumeration import solvable


def cut_value(cut, setups):
    lots = np.take_along_axis(cut.lot, setups.state[None], axis=0).sum()
    return cut.constant + lots + (cut.minute * setups.minutes).sum() + setups.cost


@pytest.mark.parametrize("seed", range(200, 350))
def test_every_cut_is_valid_at_every_schedule_and_exact_at_its_own(seed, paths):
    plant = solvable(seed, scenarios=3)
    subproblem, perishes = Subproblem(plant.pricer()), plant.pricer().plant.perishes.any()
    for source in plant.valid:
        cut, cost, bends_a_rule = subproblem.solve(source.setups)
        tolerance = 1e-7 * abs(source.cost) + 1e-9
        assert not bends_a_rule
        # The linear program may use perishable stock out of turn.
        assert cost == pytest.approx(source.cost, abs=tolerance) or (
            perishes and cost < source.cost
        )
        assert cut_value(cut, source.setups) == pytest.approx(cost, abs=tolerance)
        for other in plant.valid:
            assert cut_value(cut, other.setups) <= other.cost + tolerance
