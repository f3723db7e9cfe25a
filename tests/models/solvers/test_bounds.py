import pytest

from models.pricing.floor import unavoidable_cost
from models.solvers.run import Run
from models.solvers.search.bounds import all_open_bound, prove_by_mip, uncapacitated_bound
from tests.models.enumeration import solvable

pytestmark = pytest.mark.usefixtures("quick_mip", "paths")


def bounds(tiny):
    """The MIP's comes last. It starts from the dearest schedule, which tells it least."""
    pricer, dearest = tiny.pricer(), max(tiny.valid, key=lambda priced: priced.cost)
    run = Run(pricer, dearest.sequences, 0, lambda: False)
    prove_by_mip(run, lambda: False)
    quick = (
        bound(pricer.plant, pricer.scenarios) for bound in (uncapacitated_bound, all_open_bound)
    )
    return [unavoidable_cost(pricer), *quick, run.bound]


@pytest.mark.parametrize("seed", range(800, 860))
def test_the_bounds_are_true_under_uncertainty(seed):
    tiny = solvable(seed, scenarios=3)
    assert max(bounds(tiny)) <= tiny.optimum + 1e-6 * abs(tiny.optimum) + 1e-9


@pytest.mark.parametrize("seed", range(900, 960))
def test_with_one_scenario_the_mip_proves_the_optimum(seed):
    tiny = solvable(seed, scenarios=1)
    *quick, proven = bounds(tiny)
    assert max(quick) <= tiny.optimum + 1e-6 * abs(tiny.optimum) + 1e-9
    assert proven == pytest.approx(tiny.optimum, rel=1e-5, abs=1e-6)
