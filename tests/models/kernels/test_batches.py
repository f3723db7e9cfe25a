import math

import numpy as np
import pytest

from models.orders.batches import BatchChain
from models.orders.execution import audit_orders
from models.orders.policy import Policy, whole_horizon
from models.orders.problem import order_problem
from models.planning import pricer_for
from models.schema import RuleConflict, parse_request
from models.solvers.start import first_schedules
from tests.models import brute_force
from tests.models.plants import SHAPES, random_batch_plant


def started(request, is_fixed, seed):
    """Overtime is never the cheaper here, since the search does not look for that."""
    for item in request["products"]:
        item["overtime_cost"] = max(item["overtime_cost"], item["regular_cost"])
    parsed = parse_request(request)
    pricer = pricer_for(parsed, 1)
    sequences = first_schedules(pricer.plant, pricer.scenarios)[0]
    problem = order_problem(parsed, pricer.plant, pricer.scenarios, sequences, 1)
    window = whole_horizon(problem, Policy())
    chain = BatchChain(window, [window.curves], is_fixed, seed)
    chain.start_from(sequences, 0 * window.minutes, chain.dearest_minute, 50 * chain.dearest_minute)
    chain.walks.fault_price[3] = 1e-3
    return problem, chain


@pytest.mark.parametrize("bills", [False, True])
@pytest.mark.parametrize("is_fixed", [False, True])
def test_the_best_orders_keep_every_rule_and_cost_what_the_chain_says(is_fixed, bills):
    checked = 0
    for seed in range(60):
        request = random_batch_plant(
            seed, products=5, periods=5, machines=2, extras=True, shop_floor=seed >= 30, bills=bills
        )
        try:
            problem, chain = started(request, is_fixed, seed)
        except RuleConflict:
            continue
        for heat in (100, 10, 0):
            chain.advance(heat, heat, 5000)
        if chain.walks.best_cost[0] < math.inf:
            sequences = problem.sequences if is_fixed else chain.best.sequences
            audited = audit_orders(problem.with_schedule(sequences), chain.walks.best_quantity[0])
            arrays = problem.plant.arrays
            at_zero = (arrays.safety_cost * arrays.safety_stock).sum()
            assert audited.breaches == []
            assert chain.walks.best_cost[0] + at_zero == pytest.approx(audited.cost, abs=1e-4)
            checked += 1
    assert checked >= (15 if bills else 25)


def test_annealing_alone_comes_within_a_per_cent_on_most_tiny_plants():
    ratios = []
    for seed in range(500, 530):
        request = random_batch_plant(seed, **SHAPES[3 + seed % 3])
        try:
            problem, chain = started(request, False, seed)
        except RuleConflict:
            continue
        if (optimum := brute_force.optimum_of_orders(request)) < math.inf:
            for share in np.geomspace(0.3, 1e-4, 10):
                chain.advance(share * abs(optimum), share * abs(optimum), 5000)
            sequences, quantity = chain.best
            cost = audit_orders(problem.with_schedule(sequences), quantity).cost
            ratios.append((cost - optimum) / abs(optimum))
    assert min(ratios) > -1e-7
    assert np.mean(np.array(ratios) < 0.01) >= 0.85
    assert len(ratios) >= 15
