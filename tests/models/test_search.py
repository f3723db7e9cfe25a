import math

import pytest

import lotwise
from benchmarks.generated import generated_plant
from models.planning import pricer_for
from models.plant.rules import first_fault, schedule_faults
from models.schema import parse_request
from models.solvers.mip.highs import HighsMip
from models.solvers.mip.tight import TightModel
from models.solvers.search.bounds import all_open_bound, relaxation, uncapacitated_bound
from models.solvers.search.chain import Chain
from models.solvers.start import first_schedules
from tests.models.plants import case, random_plant, with_options
from tests.models.test_against_brute_force import SHAPES
from tests.models.test_decomposition import valid_schedules


def solvable_plants(count, first_seed, **shape):
    """Each with its pricer and its optimum."""
    for seed in range(first_seed, first_seed + count):
        request = random_plant(seed, **SHAPES[seed % len(SHAPES)] | shape)
        pricer = pricer_for(parse_request(request), 1)
        optimum = min((p.cost for p in valid_schedules(request, pricer)), default=math.inf)
        if optimum < math.inf:
            yield pricer, optimum


def started_chain(pricer, seed=0):
    chain = Chain(pricer.plant, pricer.scenarios, pricer.scenarios, seed)
    chain.start_from(first_schedules(pricer.plant, pricer.scenarios)[0])
    return chain


@pytest.mark.parametrize("seed", range(30))
def test_a_chain_keeps_every_rule_and_knows_its_true_cost(seed):
    request = random_plant(seed, products=6, periods=6, scenarios=3, machines=3, extras=True)
    for line in request["machines"]:
        line.pop("pinned_sequences", None)
        line["initial_setup"] = next(iter(line["minutes_per_unit"]))
    if "warehouse_capacity" in request:
        request["warehouse_capacity"] += sum(p["initial_inventory"] for p in request["products"])
    for line in request["machines"][1:]:
        line["min_utilization"] = 0
    pricer = pricer_for(parse_request(request), 1)
    plant, chain, visited = pricer.plant, started_chain(pricer, seed), set()
    for _ in range(15):
        chain.advance(500, 300)
        visited.add(chain.schedule)
        assert list(schedule_faults(plant, chain.schedule)) == []
        priced = pricer.price(chain.schedule)
        if not priced.breaches:
            assert chain.cost == pytest.approx(priced.cost, rel=1e-7)
            for machine, by_period in enumerate(chain.schedule):
                for period, sequence in enumerate(by_period):
                    assert first_fault(plant, pricer.scenarios, machine, period, sequence) is None
    assert len(visited) > 1


def test_annealing_alone_reaches_the_optimum_of_nearly_every_tiny_plant():
    reached = []
    for pricer, optimum in solvable_plants(60, 700):
        chain = started_chain(pricer)
        for share in (0.3, 0.1, 0.03, 0.01, 0):
            chain.advance(share * abs(optimum), 3000)
        assert chain.best_cost >= optimum - 1e-7 * abs(optimum)
        reached.append(chain.best_cost == pytest.approx(optimum, rel=1e-7))
    assert sum(reached) >= 0.95 * len(reached) > 40


def mip_bound(plant, scenario):
    bounds = []
    HighsMip(TightModel(plant, scenario), 0).solve(lambda _: None, bounds.append)
    return bounds[-1]


def test_the_bounds_are_true_under_uncertainty():
    for pricer, optimum in solvable_plants(60, 800, scenarios=3):
        most = optimum + 1e-6 * abs(optimum)
        assert uncapacitated_bound(pricer.plant, pricer.scenarios) <= most
        assert all_open_bound(pricer.plant, pricer.scenarios) <= most
        assert mip_bound(*relaxation(pricer.plant, pricer.scenarios)) <= most


def test_the_tight_model_cuts_off_no_optimum():
    for pricer, optimum in solvable_plants(60, 900, scenarios=1):
        assert uncapacitated_bound(pricer.plant, pricer.scenarios) <= optimum + 1e-6 * abs(optimum)
        assert mip_bound(pricer.plant, pricer.scenarios) == pytest.approx(
            optimum, rel=1e-5, abs=1e-6
        )


def test_search_proves_a_certain_plant():
    result = lotwise.solve(case("brake-mean", method="search"))
    assert (result.method, result.status) == ("search", "optimal")
    assert result.expected_cost == pytest.approx(1897685.01, rel=1e-4)


@pytest.mark.parametrize("threads", [1, 2])
def test_search_brackets_the_optimum_of_an_uncertain_plant(threads):
    result = lotwise.solve(case("small-0", method="search", time_limit_seconds=2), threads=threads)
    assert result.lower_bound <= 19648.44 <= result.expected_cost + 0.01 < 19648.44 * 1.02


@pytest.mark.parametrize("method", ["auto", "decomposition"])
def test_a_plant_with_too_many_sequences_is_searched(method):
    request = with_options(generated_plant(24, 2, 8, 30), method=method, time_limit_seconds=2)
    result = lotwise.solve(request)
    assert result.method == "search"
    assert ("method_changed" in [w.code for w in result.warnings]) == (method != "auto")
    repriced = lotwise.evaluate(request, result.schedule)
    assert result.expected_cost == pytest.approx(repriced.expected_cost)
    assert repriced.lower_bound < result.lower_bound < result.expected_cost
