"""Within a period, a parent's order starts after its component's."""

from datetime import datetime

import pytest

import lotwise
from benchmarks.generated_bills import at_mean_values, three_levels
from tests.models.bills.test_rules import bought, part
from tests.models.calendars import shift
from tests.models.plants import machine, plant, product, with_options

pytestmark = pytest.mark.usefixtures("quick_mip")


def filling(demand, stock=0, mixing=1):
    products = [product("A", demand, components={"B": 1}), part("B", initial_inventory=stock)]
    mixer = machine("B", name="mixer", minutes_per_unit={"B": mixing})
    return plant(1, products, machine("A"), mixer)


def orders_and_codes(request):
    result = lotwise.solve(request)
    return {order.product: order for order in result.outlook.orders}, [
        warning.code for warning in result.warnings
    ]


def test_a_parent_waits_for_the_end_of_its_components_order():
    orders, codes = orders_and_codes(filling(40))
    parent, (supply,) = orders["A"], orders["A"].waits_for
    assert (parent.wait_minutes, parent.start_minute, parent.end_minute) == (40, 40, 80)
    assert (supply.component, supply.quantity, supply.machine) == ("B", 40, "mixer")
    assert (supply.order_id, supply.timing, codes) == (orders["B"].id, "before", [])


def test_stock_needs_no_waiting_and_a_purchase_is_there_from_the_start():
    orders, _ = orders_and_codes(filling(40, stock=40))
    assert (orders["A"].start_minute, orders["A"].waits_for) == (0, [])
    result = lotwise.solve(
        plant(1, [product("A", 9, components={"Z": 1}), bought("Z")], machine("A"))
    )
    (order,), (purchase,) = result.production_orders, result.purchase_orders
    assert order.start_minute == 0
    assert [(s.order_id, s.machine) for s in order.waits_for] == [(purchase.id, None)]


def test_without_time_to_wait_it_takes_the_units_as_they_are_made():
    orders, codes = orders_and_codes(filling(60, mixing=1.5))
    assert (orders["A"].start_minute, orders["A"].end_minute) == (30, orders["B"].end_minute)
    assert (orders["A"].waits_for[0].timing, codes) == ("as_made", ["component_taken_as_made"])


def test_a_parent_that_must_run_first_is_warned_of():
    products = [product("A", 30, components={"B": 1}), part("B")]
    orders, codes = orders_and_codes(plant(1, products, machine("AB")))
    (supply,) = orders["A"].waits_for
    assert (supply.timing, codes) == ("too_late", ["component_not_ready"])
    assert supply.minutes_late > 30
    assert orders["B"].end_minute <= 100


@pytest.mark.parametrize("step", [None, 5])
@pytest.mark.parametrize("names", ["ABC", "CBA", "BAC"])
def test_among_equal_sequences_components_come_first(names, step):
    products = [product("A", 10, components={"B": 1}), part("B", components={"C": 1}), part("C")]
    products[0] |= {"lot_multiple": step} if step else {}
    line = machine(names, initial_setup=None, default_changeover_minutes=5)
    result = lotwise.solve(with_options(plant(1, products, line), work_limit=1))
    assert (result.schedule, result.warnings) == ({"line": [["C", "B", "A"]]}, [])


def test_machines_with_different_shifts_meet_in_real_time():
    request = filling(300) | {"periods": ["2027-01-04"], "time_zone": "Europe/Berlin"}
    shifts = shift("08:00", "20:00"), shift("06:00", "14:00")
    for line, own in zip(request["machines"], shifts, strict=True):
        line |= {"capacity_minutes": None, "calendar": {"shifts": [own]}}
    orders, _ = orders_and_codes(request)
    assert orders["A"].starts_at == orders["B"].ends_at == "2027-01-04T11:00:00+01:00"
    assert (orders["A"].wait_minutes, orders["A"].changeover_starts_at) == (180, None)


@pytest.mark.parametrize("seed", range(4))
def test_followed_through_time_no_stock_runs_out_unless_a_supply_is_too_late(seed):
    request = at_mean_values(three_levels(20, 6, 4, 1, seed))
    request |= {"periods": [f"2027-W0{week}" for week in range(2, 6)]}
    for k, line in enumerate(request["machines"]):
        line |= {"capacity_minutes": None, "calendar": {"shifts": [shift(f"0{k}:00", "00:00")]}}
        line["minutes_per_unit"] = {p: 0.4 * m for p, m in line["minutes_per_unit"].items()}
    result = lotwise.solve(with_options(request, work_limit=0.3))
    orders, timings = {order.id: order for order in result.outlook.orders}, set()
    bills = {item["id"]: item.get("components", {}) for item in request["products"]}
    stock = {item["id"]: item["initial_inventory"] for item in request["products"]}
    for period in request["periods"]:
        rows = {row.product: row for row in result.outlook.stock if row.period == period}
        stock |= {name: stock[name] + rows[name].arrivals for name in stock if "-B" in name}
        for order in (order for order in orders.values() if order.period == period):
            for name, units in bills[order.product].items():
                stock[name] -= units * order.quantity
            for supply in order.waits_for:
                stock[supply.component] += supply.quantity
                own, source = (
                    [datetime.fromisoformat(moment) for moment in (o.starts_at, o.ends_at)]
                    for o in (order, orders[supply.order_id])
                )
                timings.add(supply.timing)
                assert (own[0] >= source[1]) == (supply.timing == "before")
                assert (
                    own[0] > source[0]
                    or supply.timing == "too_late"
                    or stock_first(order, supply, bills)
                )
        assert min(stock.values()) > -1e-3
        stock = {name: row.inventory.mean for name, row in rows.items()}
    assert "before" in timings


def stock_first(order, supply, bills):
    return supply.quantity < bills[order.product][supply.component] * order.quantity
