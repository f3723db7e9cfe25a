import random

import numpy as np
import pytest

import lotwise
from benchmarks.generated import generated_plant
from models.planning import pricer_for
from models.pricing.floor import unavoidable_cost
from models.schema import parse_request
from models.solvers.bounds import lagrangian, mip, setups
from models.solvers.bounds.lagrangian import prove_by_prices
from models.solvers.bounds.products import uncapacitated_bound
from models.solvers.run import Run, Terms
from tests.models import brute_force
from tests.models.enumeration import solvable
from tests.models.plants import machine, plant, product, random_plant, with_options

pytestmark = pytest.mark.usefixtures("quick_mip")


def priced_bound(pricer, start, seconds=1e6):
    """The climb seeks out any error in the bound's favour."""
    run = Run(pricer, start, Terms())
    prove_by_prices(run, seconds, lambda: False)
    return run.bound


def bounds(tiny):
    """The MIP's comes last. Both start from the dearest schedule, which tells them least."""
    pricer, dearest = tiny.pricer(), max(tiny.valid, key=lambda priced: priced.cost).sequences
    run = Run(pricer, dearest, Terms())
    mip.prove_by_mip(run, lambda: False)
    alone = uncapacitated_bound(pricer.plant, pricer.scenarios)
    return [unavoidable_cost(pricer), alone, priced_bound(pricer, dearest, 1.4), run.bound]


def at_most(optimum):
    return optimum + 1e-6 * abs(optimum) + 1e-9


@pytest.mark.parametrize("seed", range(800, 848))
def test_the_bounds_are_true_under_uncertainty(seed, paths, monkeypatch):
    tiny = solvable(seed, scenarios=3)
    if seed // 6 % 4 == 3:  # as on a large plant
        monkeypatch.setattr(lagrangian, "_MOST_CELLS", 0)
    assert max(bounds(tiny)) <= at_most(tiny.optimum)


@pytest.mark.parametrize("seed", range(900, 948))
def test_with_one_scenario_the_mip_proves_the_optimum(seed, paths):
    tiny = solvable(seed, scenarios=1)
    *quick, proven = bounds(tiny)
    assert max(quick) <= at_most(tiny.optimum)
    assert proven == pytest.approx(tiny.optimum, rel=1e-5, abs=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_the_mip_at_mean_demand_is_a_bound(seed, monkeypatch):
    monkeypatch.setattr(mip, "_FEW_LOTS", 0)
    request = with_options(solvable(seed, scenarios=3).request, method="extensive")
    first, *others = request["scenarios"]["explicit"]
    same_speed = [scenario | {"time_factor": first["time_factor"]} for scenario in others]
    request["scenarios"] = {"explicit": [first, *same_speed]}
    pricer = pricer_for(parse_request(request), 1)
    run = Run(pricer, solvable(seed, scenarios=3).valid[0].sequences, Terms())
    mip.prove_by_mip(run, lambda: False)
    assert run.floor <= run.bound <= at_most(brute_force.optimum(request))


def family_plant(seed):
    """Five products in two families, with every kind of rule but those that can conflict."""
    request, rng = (
        random_plant(seed, 5, 4, 1 + seed % 2, 1 + seed % 3 // 2, True),
        random.Random(seed),
    )
    request.pop("warehouse_capacity", None)
    for line in request["machines"]:
        line.pop("pinned_sequences", None)
        line["min_utilization"] *= "max_lot" not in line and seed % 4 == 0
        line["initial_setup"] = next(iter(line["minutes_per_unit"]))
        for field, largest in (("changeover_cost", 150), ("changeover_minutes", 30)):
            for a, row in line[field].items():
                for b in row:
                    row[b] = rng.uniform(0.5, 1) * largest * (0.1 if (a < "D") == (b < "D") else 1)
    for item in request["products"]:
        item.pop("blocked_periods", None)
    return with_options(request, method="extensive", outlook=False)


@pytest.mark.parametrize("seed", range(12))
def test_the_priced_bound_is_true_and_close_with_families(seed, monkeypatch):
    request = family_plant(seed)
    best, pricer = lotwise.solve(request, threads=1), pricer_for(parse_request(request), 1)
    assert best.status == "optimal"
    assert setups.PricedSetups(pricer.plant, 1).families.exist
    stays = tuple(((route,),) * 4 for route in pricer.plant.arrays.initial_route.tolist())
    is_lumped = seed % 4 == 3  # as on a machine with many products
    if is_lumped:
        monkeypatch.setattr(setups, "_MOST_SOURCES", 2)
    bound, avoidable = priced_bound(pricer, stays), best.expected_cost - best.kpis.unavoidable_cost
    assert best.expected_cost - 0.35 * avoidable <= bound <= at_most(best.expected_cost)


def test_a_setup_spread_over_all_products_does_not_pass_for_free():
    line = machine("ABC", 1000, default_changeover_cost=30)
    request = plant(12, [product(name, 10) for name in "ABC"], line)
    best = lotwise.solve(with_options(request, method="extensive", relative_gap=0.02), threads=1)
    bound = priced_bound(pricer_for(parse_request(request), 1), (((0,),) * 12,))
    assert 0.9 * best.expected_cost <= bound <= best.expected_cost


def test_families_are_read_from_the_changeovers():
    cost = {a: {b: 10 if (a in "ACE") == (b in "ACE") else 100 for b in "ABCDE"} for a in "ABCDE"}
    lines = machine("ABCDE", changeover_cost=cost), machine("ABC", name="other")
    request = plant(2, [product(name, 1) for name in "ABCDE"], *lines)
    number = setups.PricedSetups(pricer_for(parse_request(request), 1).plant, 1).families.number
    assert np.array_equal(number, [0, 1, 0, 1, 0, 2, 3, 4])


def test_uncertain_speed_leaves_a_gap_worth_reading():
    request = with_options(
        generated_plant(8, 2, 8, 20), method="search", work_limit=4, outlook=False
    )
    assert lotwise.solve(request, threads=1).gap < 0.15
