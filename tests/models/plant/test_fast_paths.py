import numpy as np
import pytest

from models.plant import fast_paths
from models.plant.axes import Axes, Rule, declared
from models.plant.build import build_plant
from models.plant.plant import Plant, PlantArrays
from models.plant.scenarios import build_scenarios
from models.plant.split import split
from models.schema import parse_request
from tests.models.plants import machine, plant, product, random_plant, with_options

PATHS = [path for path in vars(fast_paths).values() if isinstance(path, fast_paths.FastPath)]
PLAIN = plant(2, [product("A", 1)], machine("A"))


def built(request):
    return build_plant(parse_request(request))


def test_the_paths_list_only_rules_that_exist():
    assert set().union(*(path.understands for path in PATHS)) == set(declared(PlantArrays, Rule))


def test_a_plant_uses_only_the_rules_that_it_gives():
    assert built(PLAIN).rules_in_use() == set()
    request = plant(2, [product("A", 1)], machine("A", min_lot={"A": 1}), warehouse_capacity=5)
    assert built(request).rules_in_use() == {"min_lot", "warehouse"}


def test_no_path_suits_a_rule_that_it_has_not_heard_of(monkeypatch):
    assert {path.suits(built(PLAIN)) for path in PATHS} == {True}
    monkeypatch.setattr(Plant, "rules_in_use", lambda _: {"a new rule"})
    assert {path.suits(built(PLAIN)) for path in PATHS} == {False}


def test_every_array_has_the_axes_that_it_declares():
    request = random_plant(0, products=5, periods=6, machines=3, extras=True)
    own = built(with_options(request, horizon_end="continue"))
    sizes = {"N": 5, "T": 6, "M": 3, "R": own.route_count, "P": 4}
    shapes = {
        name: tuple(sizes[letter] for letter in axes.letters)
        for name, axes in declared(PlantArrays, Axes).items()
    }
    assert {name: values.shape for name, values in own.arrays._asdict().items()} == shapes


@pytest.mark.parametrize("seed", range(10))
def test_a_part_equals_the_plant_built_from_its_machines_alone(seed):
    own = random_plant(seed, products=3, periods=3, scenarios=1, machines=2, extras=True)
    own = {name: own[name] for name in ("periods", "machines")} | {
        "products": [item | {"demand": 7} for item in own["products"]]
    }
    whole = own | {
        "products": [product("Y", 1), *own["products"], product("Z", 2)],
        "machines": [own["machines"][0], machine("ZY"), own["machines"][1]],
    }
    request = parse_request(whole)
    first, _ = split(built(whole), build_scenarios(request, built(whole)))
    np.testing.assert_equal(tuple(first.plant), tuple(built(own)))
    np.testing.assert_equal(first.scenarios, build_scenarios(parse_request(own), built(own)))
