"""Components and purchases, worked out by hand."""

from itertools import pairwise

import numpy as np
import pytest

import lotwise
from models.orders.policy import Policy
from models.orders.problem import order_problem
from models.orders.simulator import simulate_policy
from models.planning import pricer_for, request_warnings
from models.plant.build import build_plant
from models.replanning import next_request
from models.schema import limits, parse_request
from models.solvers.start import first_schedules
from tests.models.plants import machine, plant, product, with_options
from tests.models.schema.test_validation import faults
from tests.models.test_shop_floor_rules import column, values

pytestmark = pytest.mark.usefixtures("quick_mip")


def part(name, **fields):
    return {"id": name, "holding_cost": 1} | fields


def bought(name, **fields):
    return part(name, purchased=True, **fields)


def two_stages(parent, component, periods=2, mixer=100, **line):
    lines = machine("A", **line), machine("B", mixer, name="mixer")
    return plant(periods, [parent, component], *lines)


def of(rows, name):
    return [row for row in rows if row.product == name]


def test_a_component_is_made_ahead_where_its_machine_is_the_limit(solve):
    parent = product("A", [0, 60], holding_cost=5, components={"B": 2})
    result = solve(two_stages(parent, part("B")), 20)
    assert column(of(result.outlook.orders, "B"), "quantity") == [20, 100]
    assert column(of(result.stock, "B"), "used") == [0, 120]


def test_levels_are_chosen_together(solve):
    """Alone, the line would make A once a period. That needs a dear second lot of its bulk."""
    products = [product("A", 10, components={"B": 1}), part("B", holding_cost=3)]
    mixer = machine("B", name="mixer", keeps_setup=False, start_cost={"B": 50})
    result = solve(plant(2, products, machine("A"), mixer), 50 + 10)
    assert column(of(result.outlook.orders, "A"), "quantity") == [20, 0]


def test_components_count_the_units_started(solve):
    parent = product("A", 40, good_share=0.8, components={"Z": 2})
    result = solve(plant(1, [parent, bought("Z", regular_cost=3)], machine("A")), 50 * 2 * 3)
    assert [(order.quantity, order.cost) for order in result.purchase_orders] == [(100, 300)]


def test_a_purchase_is_ordered_its_lead_time_ahead_in_its_multiples():
    products = [product("A", [0, 0, 30], components={"Z": 1}, holding_cost=9)]
    products += [bought("Z", regular_cost=2, lead_time=2, lot_multiple=25)]
    weeks = ["2027-W01", "2027-W02", "2027-W03"]
    request = plant(3, products, machine("A")) | {"periods": weeks, "starts_at": "2027-01-06T09:00"}
    result = lotwise.solve(request)
    (order,) = result.purchase_orders
    assert (order.product, order.quantity, order.firm) == ("Z", 50, True)
    assert (order.order_in, str(order.order_date)) == ("2027-W01", "2027-01-06")
    assert (order.needed_in, str(order.needed_date)) == ("2027-W03", "2027-01-18")
    assert (result.status, result.outlook.cost) == ("optimal", 50 * 2 + 20)
    tables = (result.lots, result.outlook.orders, result.kpis.load, result.outlook.load)
    assert {*result.schedule, *(row.machine for table in tables for row in table)} == {"line"}
    assert lotwise.evaluate(request, result.schedule).expected_cost == result.expected_cost


@pytest.mark.parametrize("step", [None, 5])
@pytest.mark.parametrize("left_over", [0, 20])
def test_a_lot_that_never_arrives_takes_no_more_than_stock_that_is_left_over(left_over, step):
    products = [product("A", [0, 10, 10], components={"Z": 1}, lead_time=1)]
    products += [bought("Z", receipts=[0, 0, left_over]) | ({"lot_multiple": step} if step else {})]
    result = lotwise.solve(plant(3, products, machine("A")))
    assert column(result.outlook.orders, "quantity") == [10, 10, left_over]
    assert [order.quantity for order in result.purchase_orders] == [10, 10]


def test_a_replan_carries_purchases_that_are_on_their_way():
    products = [product("A", [0, 0, 30], components={"Z": 1}), bought("Z", lead_time=2)]
    request = parse_request(plant(3, products, machine("A")))
    empty = {name: {"initial_inventory": 0} for name in "AZ"}
    moved = next_request(request, lotwise.solve(request), {"products": empty})
    assert moved.products[1].receipts == [0, 30, 0]


def test_a_parent_is_late_rather_than_take_what_is_not_there(solve):
    products = [product("A", [10, 0], components={"Z": 1}), bought("Z", lead_time=1)]
    products[1] |= {"initial_inventory": 4, "backorder_cost": 0}
    result = solve(plant(2, products, machine("A")), 6 * 100)
    (late,) = result.outlook.shortages
    assert (late.product, late.reason, late.component) == ("A", "component", "Z")
    assert "lead_time" in late.message


def test_stock_is_held_back_from_own_demand_for_a_dearer_parent(solve):
    parent = product("A", [0, 10], holding_cost=50, components={"B": 1})
    sold = product("B", [10, 0], backorder_cost=2, initial_inventory=10)
    result = solve(two_stages(parent, sold, mixer=0), 10 + 2 * 2 * 10)
    first = of(result.outlook.stock, "B")[0]
    assert (first.inventory.mean, first.backorder.mean) == (10, 10)
    assert result.outlook.fill_rate == {"A": 1, "B": 0}


def test_a_component_cannot_be_kept_past_its_shelf_life(solve):
    parent = product("A", [0, 0, 10], holding_cost=7, components={"B": 1})
    request = two_stages(parent, part("B", shelf_life_periods=1), periods=3, mixer=[100, 0, 0])
    result = solve(request, 10 + 70)
    assert column(of(result.outlook.orders, "A"), "quantity") == [0, 10, 0]


def test_a_minimum_lot_needs_its_components(solve):
    products = [product("C", 0), product("A", 5, components={"Z": 1})]
    products += [bought("Z", lead_time=1, initial_inventory=9, holding_cost=0)]
    request = plant(1, products, machine("CA", min_lot={"A": 10}))
    assert solve(request, 5 * 100).schedule == {"line": [["C"]]}
    with pytest.raises(lotwise.RuleConflict, match=r"'A' .* lacks its components"):
        lotwise.evaluate(request, {"line": [["C", "A"]]})


def test_a_shortage_names_the_component_at_the_level_where_it_starts():
    products = [product("A", 50, components={"B": 1}), part("B", components={"C": 3}), part("C")]
    lines = machine("AB", 500), machine("C", 90, name="press")
    (late,) = lotwise.solve(plant(1, products, *lines)).outlook.shortages
    assert (late.quantity, late.reason, late.component) == (20, "component", "C")
    assert "(by way of 'B')" in late.message
    assert "'press' is full" in late.message


def test_a_component_that_is_too_dear_is_named_and_a_full_line_is_not_blamed_on_one():
    products = [product("A", 5, components={"Z": 1}), bought("Z", regular_cost=101)]
    result = lotwise.solve(plant(1, products, machine("A")))
    assert [(late.reason, late.component) for late in result.outlook.shortages] == [
        ("component", "Z")
    ]
    assert "demand_dropped_at_horizon" in [warning.code for warning in result.warnings]
    products[1]["regular_cost"] = 1
    (late,) = lotwise.solve(plant(1, products, machine("A", 3))).outlook.shortages
    assert (late.reason, late.component) == ("capacity", None)


def test_a_bought_product_that_is_late_speaks_of_no_machine():
    item = product("Z", 5, purchased=True, regular_cost=500)
    (late,) = lotwise.solve(plant(1, [product("A", 0), item], machine("A"))).outlook.shortages
    assert late.message.startswith("The supplier could")


def test_the_simulation_cuts_a_parent_whose_component_falls_short():
    parent = product("A", 40, components={"B": 1})
    request = parse_request(two_stages(parent, part("B", good_share=values(0.5, 1)), periods=1))
    pricer = pricer_for(request, 1)
    schedule = first_schedules(pricer.plant, pricer.scenarios)[0]
    problem = order_problem(request, pricer.plant, pricer.scenarios, schedule, 1)
    paths = pricer.scenarios
    made = simulate_policy(problem, Policy(first=np.array([[40.0], [60.0]])), paths).made
    assert set(made[:, 0, 0]) == {30, 40}
    assert made[:, 0, 0] == pytest.approx(np.minimum(40, 60 * paths.good_share[:, 1, 0]))


def test_a_component_with_a_lead_time_is_stocked_against_its_parents_demand():
    demand = {"distribution": "gamma", "mean": 50, "std": 20}
    products = [product("A", demand, components={"Z": 1}, holding_cost=10, initial_inventory=20)]
    products += [bought("Z", holding_cost=0.05, lead_time=2, receipts=[70, 70, 0, 0, 0, 0])]
    request = with_options(plant(6, products, machine("A", 300)), work_limit=1)
    result = lotwise.solve(request)
    taken = sum(order.quantity for order in result.outlook.orders if order.period <= "T3")
    assert 140 + result.purchase_orders[0].quantity > taken + 10


def test_the_plant_going_on_counts_what_a_unit_is_made_of():
    def end_figures(own_cost, bought_cost):
        products = [product("A", 10, regular_cost=own_cost, components={"Z": 2})]
        products += [bought("Z", regular_cost=bought_cost)]
        request = with_options(plant(4, products, machine("A")), horizon_end="continue")
        arrays = build_plant(parse_request(request)).arrays
        return arrays.backorder_cost[0, -1], arrays.end_worth[0, 0, -1]

    assert end_figures(1, 20) == pytest.approx(end_figures(41, 0))


def test_a_components_machine_is_checked_for_what_its_parents_take():
    request = two_stages(product("A", 60, components={"B": 2}), part("B"))
    (warning,) = request_warnings(parse_request(request))
    assert warning.code == "demand_exceeds_capacity"
    assert "'mixer' by 40 minutes" in warning.message


@pytest.mark.parametrize(("units", "step"), [(2, 1), (0.5, 0)])
def test_a_component_comes_in_whole_units_only_if_it_is_taken_so(units, step):
    request = two_stages(product("A", 3, components={"B": units}), part("B"))
    assert build_plant(parse_request(request)).arrays.lot_step.tolist() == [1, step]


def chain(length):
    names = [f"P{k}" for k in range(length)]
    products = [part(a, components={b: 1}) for a, b in pairwise(names)]
    products[0] |= {"demand": 1, "backorder_cost": 100}
    return plant(1, [*products, part(names[-1])], machine(names))


def test_the_deepest_bill_is_solved_and_a_deeper_one_refused_with_its_path():
    result = lotwise.solve(with_options(chain(limits.MAX_BILL_LEVELS), work_limit=2))
    assert [order.quantity for order in result.outlook.orders] == [1] * limits.MAX_BILL_LEVELS
    ((field, message),) = faults(chain(limits.MAX_BILL_LEVELS + 1)).items()
    assert field == "products[0].components.P1"
    assert message.endswith(" > ".join(f"P{k}" for k in range(limits.MAX_BILL_LEVELS + 1)))


def test_a_cycle_is_refused_with_its_path():
    request = chain(4)
    request["products"][3]["components"] = {"P1": 1}
    ((field, message),) = faults(request).items()
    assert field == "products[1].components.P2"
    assert message.endswith("P1 > P2 > P3 > P1")
    request["products"][3]["components"] = {"P3": 1}
    assert faults(request)["products[3].components.P3"].endswith("P3 > P3")


def test_each_faulty_bill_names_its_field():
    products = [
        product("A", 1, components={"Botle": 1, "B": 0, "Bottle": 1}),
        part("B", demand=3),
        bought("Bottle", components={"B": 1}, final_inventory_value=2),
        part("Spare"),
    ]
    found = faults(plant(1, products, machine(["A", "B", "Bottle", "Spare"])))
    assert "did you mean 'Bottle'" in found["products[0].components.Botle"]
    assert set(found) == {
        "products[0].components.Botle",
        "products[0].components.B",
        "products[1].backorder_cost",
        "products[2].components",
        "products[2].final_inventory_value",
        "machines[0].minutes_per_unit.Bottle",
        "products[3].demand",
        "products[3].backorder_cost",
    }


def test_too_many_components_are_refused():
    names = [f"P{k}" for k in range(102)]
    products = [part(n, components=dict.fromkeys(names[k + 1 :], 1)) for k, n in enumerate(names)]
    assert "5,151 components" in faults(plant(1, products, machine(names)))["products"]
