import math

import pytest

from benchmarks.generated import generated_plant, with_shop_floor
from models.kernels.search import moves
from models.kernels.search.arrays import cumulative
from models.planning import pricer_for
from models.plant.reading import read_schedule
from models.plant.rules import first_fault, schedule_faults
from models.schema import parse_request
from models.solvers.search.chain import Chain
from models.solvers.start import first_schedules
from tests.models.enumeration import solvable
from tests.models.plants import machine, plant, product, random_plant


def started_chain(pricer, seed=0):
    chain = Chain(pricer.plant, pricer.scenarios, pricer.scenarios, seed)
    chain.start_from(first_schedules(pricer.plant, pricer.scenarios)[0])
    return chain


@pytest.mark.parametrize("seed", range(30))
def test_a_chain_keeps_every_rule_and_knows_its_true_cost(seed, paths):
    request = random_plant(
        seed, products=6, periods=6, scenarios=3, machines=3, extras=True, shop_floor=seed >= 18
    )
    for item in request["products"]:
        item.pop("shelf_life_periods", None)
    for line in request["machines"]:
        line.pop("pinned_sequences", None)
        line["initial_setup"] = next(iter(line["minutes_per_unit"]))
    if "warehouse_capacity" in request:
        request["warehouse_capacity"] += sum(
            p["initial_inventory"] + sum(p.get("receipts", [])) for p in request["products"]
        )
    for line in request["machines"][1:]:
        line["min_utilization"] = 0
    pricer = pricer_for(parse_request(request), 1)
    chain, visited = started_chain(pricer, seed), set()
    for _ in range(15):
        chain.advance(500, 300)
        visited.add(chain.schedule)
        assert list(schedule_faults(pricer.plant, chain.schedule)) == []
        priced = pricer.price(chain.schedule)
        if priced.breaches:
            assert chain.cost > priced.cost
            continue
        assert chain.cost == pytest.approx(priced.cost, rel=1e-7)
        for line, by_period in enumerate(chain.schedule):
            for period, sequence in enumerate(by_period):
                assert first_fault(pricer.plant, pricer.scenarios, line, period, sequence) is None
    assert len(visited) > 1


@pytest.mark.parametrize("seed", range(4))
def test_moves_of_families_and_between_machines_keep_every_rule(seed):
    request = generated_plant(12, 3, 5, 1, seed, routes=2 + seed % 2)
    request = with_shop_floor(request, "clean starts") if seed > 1 else request
    request["machines"][1]["initial_setup"] = next(iter(request["machines"][1]["minutes_per_unit"]))
    pricer = pricer_for(parse_request(request), 1)
    chain, visited = started_chain(pricer, seed), set()
    only_these = cumulative({moves.ADD: 1, moves.VISIT: 5, moves.CROSS: 2})
    chain._search.choices.odds[:] = only_these
    for _ in range(20):
        chain.advance(3000, 100)
        visited.add(chain.schedule)
        assert chain.cost == pytest.approx(pricer.price(chain.schedule).cost, rel=1e-7)
    assert len(visited) > 10


def test_two_machines_exchange_families_that_no_single_lot_could_move():
    def line(name, slow, setup):
        tables = {"family_changeover_cost": {"x": {"x": 1, "y": 900}, "y": {"x": 900, "y": 1}}}
        costs = dict.fromkeys(slow, 2)
        return machine("ABCDEF", name=name, initial_setup=setup, unit_cost=costs, **tables)

    items = [product(n, 10, family="xy"[n > "C"], holding_cost=50) for n in "ABCDEF"]
    request = plant(4, items, line("one", "ABC", None), line("two", "DEF", None))
    pricer = pricer_for(parse_request(request), 1)
    wrong = {"one": ["ABC", "CBA"] * 2, "two": ["DEF", "FED"] * 2}
    chain = Chain(pricer.plant, pricer.scenarios, pricer.scenarios, 0)
    chain.start_from(read_schedule(pricer.plant, {m: list(map(list, s)) for m, s in wrong.items()}))
    chain.advance(1, 3000)
    assert chain.best_cost == pytest.approx(16)


def test_annealing_alone_reaches_the_optimum_of_nearly_every_tiny_plant(paths):
    reached = 0
    for tiny in (solvable(seed, scenarios=2) for seed in range(700, 760)):
        chain, optimum = started_chain(tiny.pricer()), tiny.optimum
        for share in (0.3, 0.1, 0.03, 0.01, 0):
            chain.advance(share * abs(optimum), 3000)
        pricer = tiny.pricer()
        # A chain's own cost may use perishable stock out of turn.
        cost = pricer.price(chain.best).cost if pricer.plant.perishes.any() else chain.best_cost
        assert cost >= optimum - 1e-7 * abs(optimum)
        reached += cost == pytest.approx(optimum, rel=1e-7)
    assert reached >= 57


def chain_on_a_sample_too_slow_for_a_minimum_lot():
    line = machine("AB", min_lot={"B": 80}, default_changeover_cost=1)
    pricer = pricer_for(parse_request(plant(2, [product("A", 5), product("B", 40)], line)), 1)
    slow = pricer.scenarios._replace(minutes_per_unit=2 * pricer.scenarios.minutes_per_unit)
    return Chain(pricer.plant, pricer.scenarios, slow, seed=0)


def test_a_start_that_cannot_be_solved_is_given_no_cost():
    chain, start = chain_on_a_sample_too_slow_for_a_minimum_lot(), (((0, 1), (1,)),)
    chain.start_from(start)
    chain.advance(100, 500)
    assert (chain.is_stuck, chain.best_cost, chain.best) == (True, math.inf, start)
    chain.start_from((((0,), (0,)),))
    chain.advance(100, 500)
    assert (chain.is_stuck, chain.best_cost) == (False, pytest.approx(12_000))


@pytest.mark.parametrize("seed", range(12))
def test_with_components_a_chain_costs_what_its_schedule_does(seed):
    request = random_plant(seed, 5, 5, machines=2, extras=seed % 2, bills=True)
    request["machines"] = [
        line | {"min_utilization": 0, "pinned_sequences": {}} for line in request["machines"]
    ]
    request.pop("warehouse_capacity", None)
    pricer = pricer_for(parse_request(request), 1)
    chain = Chain(pricer.plant, pricer.scenarios, pricer.scenarios, seed)
    chain.start_from(first_schedules(pricer.plant, pricer.scenarios)[0])
    first = chain.cost
    for heat in (100, 10, 0):
        chain.advance(heat, 3000)
    priced = pricer.price(chain.best)
    assert not priced.breaches
    assert chain.best_cost == pytest.approx(priced.cost)
    assert priced.cost <= first * (1 + 1e-9)
