import pytest

import lotwise
from benchmarks.best_policy import BestPolicy
from benchmarks.generated import two_product_plant
from tests.models.plants import with_options


def loss_from_quantities(request, outlook):
    """Against the best lots for the same first sequence, by an independent dynamic program."""
    policy, stock = BestPolicy(request), [p["initial_inventory"] for p in request["products"]]
    result = lotwise.solve(with_options(request, outlook=outlook), threads=1)
    ordered = {order.product: round(order.quantity) for order in result.production_orders}
    end = "AB".index(result.schedule["line"][0][-1])
    line = request["machines"][0]
    room = line["capacity_minutes"] - end * line["changeover_minutes"]["A"]["B"]
    options = [[a, b] for a in range(room + 1) for b in range(end * (room - a) + 1)]
    least = min(policy.loss(0, stock, 0, lots, end) for lots in options)
    lots = [ordered.get(name, 0) for name in "AB"]
    return (policy.loss(0, stock, 0, lots, end) - least) / policy.value(0, stock, 0)


def test_two_products_get_the_best_lots_of_a_plant_that_plans_again():
    plants = [two_product_plant(seed) for seed in range(200, 203)]
    exact, rounded = ([loss_from_quantities(p, on) for p in plants] for on in (True, False))
    assert max(exact) < 1e-3
    assert sum(exact) < sum(rounded) / 3


@pytest.mark.parametrize("scale", [0.01, 100])
def test_the_unit_of_measure_hardly_matters(scale):
    def orders(factor):
        request = two_product_plant(3)
        for item in request["products"]:
            spread = {key: [factor * x for x in item["demand"][key]] for key in ("mean", "std")}
            item |= {name: item[name] / factor for name in ("holding_cost", "backorder_cost")}
            item |= {"demand": {"distribution": "gamma", **spread}, "regular_cost": 2 / factor}
            item |= {"initial_inventory": factor * item["initial_inventory"], "lot_multiple": 0}
        request["machines"][0]["minutes_per_unit"] = dict.fromkeys("AB", 1 / factor)
        return [o.quantity / factor for o in lotwise.solve(request, threads=1).production_orders]

    assert orders(scale) == pytest.approx(orders(1), rel=0.02)
    assert any(orders(1))
