import json

import pytest

import lotwise
from models.replanning import next_request
from models.schema import parse_request
from tests.models.plants import case, machine, plant, product

STOCK = {name: {"initial_inventory": 50} for name in ("P1", "P2", "P3")}


@pytest.fixture(scope="module")
def brake():
    request = parse_request(case("brake-10", time_limit_seconds=86_400))
    return request, lotwise.solve(request)


def test_the_horizon_moves_on_with_actual_stock_and_the_planned_setup(brake):
    request, result = brake
    update = {"advance": 2, "products": STOCK | {"P2": {"initial_backorder": 7, "demand": 40}}}
    moved = next_request(request, result, update)
    assert moved.periods == [*request.periods[2:], "2028-01", "2028-02"]
    line, old = moved.machines[0], request.machines[0]
    assert line.capacity_minutes == [*old.capacity_minutes[2:], 3143, 3143]
    assert line.initial_setup == result.schedule["line"][1][-1]
    assert (moved.products[0].initial_inventory, moved.products[1].initial_backorder) == (50, 7)
    demand = moved.scenarios.explicit[3].demand
    assert demand["P1"][:10] == request.scenarios.explicit[3].demand["P1"][2:]
    assert "P2" not in demand


def test_the_old_plan_is_the_start_and_changes_are_listed(brake):
    request, result = brake
    unchanged = next_request(
        request, result, {"advance": 0, "options": {"time_limit_seconds": 1e-6}}
    )
    again = lotwise.solve(unchanged)
    assert again.schedule == result.schedule
    assert (again.changes.sequences, again.changes.quantities) == ([], [])

    stocked = lotwise.solve(
        next_request(
            request, result, {"advance": 0, "products": {"P2": {"initial_inventory": 900}}}
        )
    )
    first = stocked.changes.sequences[0]
    assert ("P2" in first.before, "P2" in first.after) == (True, False)
    assert all(c.after == 0 for c in stocked.changes.quantities if c.product == "P2")


def test_frozen_periods_keep_their_lots_even_from_another_setup(brake):
    request, result = brake
    update = {"freeze_periods": 2, "products": STOCK | {"P3": {"initial_inventory": 5000}}}
    planned = result.schedule["line"][1:3]
    assert lotwise.solve(next_request(request, result, update)).schedule["line"][:2] == planned
    update["machines"] = {"line": {"initial_setup": planned[0][1]}}
    first = lotwise.solve(next_request(request, result, update)).schedule["line"][0]
    assert (first[0], set(first)) == (planned[0][1], set(planned[0]))


def test_lists_that_are_no_series_do_not_move():
    demand = {"distribution": "empirical", "values": [1, 2, 3]}
    item = product("A", demand, blocked_periods=["T1", "T3"])
    request = parse_request(
        plant(3, [item], machine("A", pinned_sequences={"T1": ["A"], "T2": ["A"]}))
    )
    moved = next_request(
        request, lotwise.solve(request), {"products": {"A": {"initial_inventory": 0}}}
    )
    assert (moved.products[0].demand.values, moved.products[0].blocked_periods) == (
        [1, 2, 3],
        ["T3"],
    )
    assert moved.machines[0].pinned_sequences == {"T2": ["A"]}


@pytest.mark.parametrize(
    ("update", "fields"),
    [
        ({"products": {"P1": STOCK["P1"], "P2": STOCK["P2"]}}, ["products.P3.initial_inventory"]),
        ({"products": STOCK | {"P9": {}}}, ["products.P9"]),
        (
            {"products": STOCK | {"P1": {"initial_inventory": -1}}},
            ["products.P1.initial_inventory"],
        ),
        (
            {"products": STOCK, "machines": {"line": {"capacity_minutes": [1]}}},
            ["machines.line.capacity_minutes"],
        ),
        ({"products": STOCK, "advance": 13}, ["advance"]),
        ({"products": STOCK, "freeze_periods": 12}, ["freeze_periods"]),
        ({"products": STOCK, "new_periods": ["2027-05"]}, ["new_periods"]),
        ({"advanced": 1}, ["advanced"]),
    ],
)
def test_a_faulty_update_names_its_own_fields(brake, update, fields):
    with pytest.raises(lotwise.InvalidRequest) as refused:
        next_request(*brake, json.loads(json.dumps(update)))
    assert [error.field for error in refused.value.errors] == fields
