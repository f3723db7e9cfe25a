import math
import random
from itertools import pairwise

import numpy as np
import pytest

import lotwise
from benchmarks.generated import generated_plant
from models.plant.reading import read_schedule
from models.plant.rules import schedule_faults
from models.plant.schedule import named
from models.solvers.start import first_schedules
from models.solvers.tidying.tidy import Judged, tidy
from tests.models.enumeration import solvable
from tests.models.plants import case, machine, plant, product
from tests.models.solvers.ties import Judge, cheapest, tied_plant, valid_schedules


def never():
    return False


def read(judge, text):
    """`AB|B / C|C` is two machines over two periods."""
    lines = [[list(sequence) for sequence in line.split("|")] for line in text.split(" / ")]
    return read_schedule(judge.plant, dict(zip(judge.plant.machines, lines, strict=True)))


def tidied(request, text):
    judge = Judge(request)
    schedule = named(judge.plant, tidy(judge.plant, read(judge, text), judge, never))
    return " / ".join("|".join(map("".join, line)) for line in schedule.values())


def line(names, capacity=100, **fields):
    return machine(names, capacity, default_changeover_minutes=10, **fields)


def ring(names):
    """Only a changeover to the next product is quick."""
    quick = {a: {b: 10} for a, b in pairwise([*names, names[0]])}
    return machine(names, 9000, changeover_minutes=quick, default_changeover_minutes=200)


def test_the_order_is_chosen_across_periods():
    request = plant(3, [product(name, 100) for name in "ABCD"], ring("ABCD"))
    assert tidied(request, "ADCB|BDAC|CBAD") == "ABCD|DABC|CDAB"


def test_many_lots_are_ordered_too():
    names = [f"P{number}" for number in range(45)]
    judge = Judge(plant(2, [product(name, 1) for name in names], ring(names)))
    start = read_schedule(
        judge.plant, {"line": [names[:1] + names[:0:-1], names[1::-1] + names[2:]]}
    )
    assert judge.minutes(tidy(judge.plant, start, judge, never)) == 2 * 44 * 10


def test_an_empty_lot_goes_even_if_its_changeover_is_free_and_instant():
    request = plant(2, [product("A", 10), product("B", 0)], machine("AB"))
    assert tidied(request, "AB|BA") == "A|A"


@pytest.mark.parametrize(
    "fields",
    [
        {"changeover_minutes": {"A": {"C": None}}},
        {"changeover_minutes": {"A": {"C": 50}}},
        {"changeover_cost": {"A": {"C": 5}}, "default_changeover_cost": 1},
        {"pinned_sequences": {"T1": list("ABC")}},
        {"min_utilization": 0.4},
    ],
)
def test_an_empty_lot_stays_where_it_is_needed(fields):
    products = [product("A", 10), product("B", 0), product("C", 10)]
    assert tidied(plant(1, products, line("ABC", **fields)), "ABC") == "ABC"


@pytest.mark.parametrize(("demand", "expected"), [(90, "A|AB"), (95, "AB|B")])
def test_a_changeover_waits_for_its_lot_if_there_is_room(demand, expected):
    request = plant(2, [product("A", [10, 0]), product("B", [0, demand])], line("AB"))
    assert tidied(request, "AB|B") == expected


@pytest.mark.parametrize(("holding", "expected"), [(0, "AB|B|B"), (1, "AB|BA|AB")])
def test_lots_merge_where_holding_is_free(holding, expected):
    products = [product(name, 10, holding_cost=holding) for name in "AB"]
    assert tidied(plant(3, products, line("AB")), "AB|BA|AB") == expected


def test_a_product_moves_to_a_machine_that_is_set_up_for_it():
    products = [product("A", 30), product("B", [10, 0])]
    request = plant(2, products, line("BA"), line("A", name="other"))
    assert tidied(request, "BA|A / A|A") == "B|B / A|A"


def test_a_plan_without_ties_is_priced_only_once():
    request = case("brake", time_limit_seconds=5) | {"scenarios": {"count": 10}}
    judge = Judge(request)
    best = read_schedule(judge.plant, lotwise.solve(request, threads=1).schedule)
    assert tidy(judge.plant, best, judge, never) == best
    assert judge.asked == [best]


def test_it_does_nothing_when_stopped_or_when_no_lots_keep_the_rules():
    judge = Judge(plant(2, [product("A", 10), product("B", 0)], line("AB")))
    start = read(judge, "AB|BA")
    assert tidy(judge.plant, start, judge, lambda: True) == start
    assert not judge.asked
    hopeless = Judged(math.inf, np.zeros((2, 2), dtype=bool))
    assert tidy(judge.plant, start, lambda _: hopeless, never) == start


def test_a_large_plant_is_priced_only_a_few_times():
    request = generated_plant(60, 6, 26, scenarios=1)
    for each in request["machines"]:
        for name in [name for name in each if "changeover_cost" in name]:
            del each[name]
    judge = Judge(request)
    start = first_schedules(judge.plant, judge.pricer.scenarios, None)[0]
    result = tidy(judge.plant, start, judge, never)
    assert len(judge.asked) <= 8
    assert judge.minutes(result) < judge.minutes(start)
    assert judge.verdict(result).cost <= judge.verdict(start).cost * (1 + 1e-9)


@pytest.mark.parametrize("seed", range(12))
def test_any_valid_schedule_stays_valid_and_gets_no_dearer_or_slower(seed):
    request, valid = solvable(seed, 2)
    judge, schedules = Judge(request), [priced.sequences for priced in valid]
    for start in random.Random(seed).choices(schedules, k=10):
        result, cost = tidy(judge.plant, start, judge, never), judge.verdict(start).cost
        assert result in schedules
        assert judge.verdict(result).cost <= cost + 1e-9 * abs(cost)
        assert judge.minutes(result) <= judge.minutes(start) + 1e-9


def test_it_nearly_always_finds_the_fewest_minutes_among_the_cheapest_schedules():
    reached = []
    for seed in range(1000, 1060):
        judge = Judge(request := tied_plant(seed))
        if schedules := valid_schedules(request, judge):
            best = sorted(cheapest(schedules, judge), key=judge.minutes)
            result = tidy(judge.plant, best[-1], judge, never)
            assert result in best
            assert not any(any(schedule_faults(judge.plant, asked)) for asked in judge.asked)
            reached.append(judge.minutes(result) == judge.minutes(best[0]))
    assert len(reached) > 50
    assert np.mean(reached) > 0.93
