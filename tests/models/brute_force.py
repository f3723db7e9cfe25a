"""The optimum by enumeration, from the raw request. Shares no code with the product.

Under `horizon_end: continue` it takes the product's estimates for the end as given figures.
"""

import json
import math
from collections import defaultdict
from functools import cache
from itertools import pairwise, permutations, product

import numpy as np
from scipy.optimize import linprog

from models.plant.build import build_plant
from models.schema import parse_request

_PLENTY = 2000


def at(series, period):
    return series[period] if isinstance(series, list) else series


def share(scenario, owner, field, otherwise, period):
    return at(scenario.get(field, {}).get(owner["id"], owner.get(field, otherwise)), period)


def capacities(request, machine, period):
    """In each scenario."""
    lost = [share(s, machine, "downtime_share", 0, period) for _, s in weighted_scenarios(request)]
    return at(machine["capacity_minutes"], period) * (1 - np.array(lost))


def capacity(request, machine, period):
    """The mean."""
    chances = [chance for chance, _ in weighted_scenarios(request)]
    return float(np.average(capacities(request, machine, period), weights=chances))


def is_clean(machine):
    return not machine.get("keeps_setup", True)


def changeovers(machine, sequence):
    """Minutes and cost, or None if one is forbidden."""
    minutes, costs = (
        [machine[table][a][b] if table in machine else 0 for a, b in pairwise(sequence)]
        + [machine.get(start, {}).get(name, 0) for name in sequence[: is_clean(machine)]]
        for table, start in (
            ("changeover_minutes", "start_minutes"),
            ("changeover_cost", "start_cost"),
        )
    )
    if None in minutes or None in costs:
        return None
    return sum(minutes), sum(costs) + sum(minutes) * machine.get("changeover_cost_per_hour", 0) / 60


def machine_schedules(request, machine):
    names = list(machine["minutes_per_unit"])
    blocked = {p["id"]: p.get("blocked_periods", []) for p in request["products"]}
    longest = machine.get("max_lots_per_period") or len(names)
    schedules = [[]]
    for period, label in enumerate(request["periods"]):
        sequences = [
            list(sequence)
            for length in range(not is_clean(machine), longest + 1)
            for sequence in permutations(names, length)
            if (used := changeovers(machine, sequence)) is not None
            and used[0] <= capacity(request, machine, period)
            and not any(label in blocked[name] for name in sequence[not is_clean(machine) :])
            and machine.get("pinned_sequences", {}).get(label, list(sequence)) == list(sequence)
        ]
        schedules = [
            [*earlier, sequence]
            for earlier in schedules
            for sequence in sequences
            if is_clean(machine)
            or (earlier[-1][-1] if earlier else machine.get("initial_setup")) in (None, sequence[0])
        ]
    return schedules


def all_schedules(request):
    ids = [machine["id"] for machine in request["machines"]]
    options = [machine_schedules(request, machine) for machine in request["machines"]]
    return [dict(zip(ids, choice, strict=True)) for choice in product(*options)]


class _Program:
    def __init__(self):
        self.cost, self.at_most, self.equal = defaultdict(float), [], []

    def minimum(self):
        names = list(self.cost)
        scale = max(map(abs, self.cost.values())) or 1

        def matrix(rows):
            left = np.array([[row.get(name, 0) for name in names] for row, _ in rows])
            return left.reshape(len(rows), len(names)), [limit for _, limit in rows]

        cost = [self.cost[name] / scale for name in names]
        whole = [name[0] == "n" for name in names]
        rows = *matrix(self.at_most), *matrix(self.equal)
        found = linprog(
            cost, *rows, integrality=whole, options={"mip_rel_gap": 0, "presolve": not any(whole)}
        )
        if any(whole) and found.status == 0:  # without the solver's tolerance on whole numbers
            fixed = zip(found.x.round(), whole, strict=True)
            found = linprog(cost, *rows, bounds=[(x, x) if w else (0, None) for x, w in fixed])
        assert found.status in (0, 2), found.message
        return found.fun * scale if found.status == 0 else math.inf


def _owed_share(request, machine, t, available, minutes):
    """Of changeovers and minimum lots, where a breakdown may leave no time for them."""
    names, table = list(minutes), machine.get("changeover_minutes", {})
    most = 0
    for name in names:
        ways = [changeovers(machine, [name])[0]] + [
            table[other][name] if table else 0
            for other in names
            if other != name and changeovers(machine, [other, name])
        ]
        most += max(ways) + machine.get("min_lot", {}).get(name, 0) * minutes[name]
    most = min(most, capacity(request, machine, t))
    return available / most if available < most * (1 - 1e-12) else 1


def _add_machine(lp, request, scenario, machine, schedule, made):
    products = {p["id"]: p for p in request["products"]}
    factors = scenario.get("time_factor", {}).get(machine["id"], {})
    ratio, extra = machine.get("max_overtime_ratio", 0), machine.get("overtime_minutes")
    for t, sequence in enumerate(schedule):
        regular_minutes, overtime_minutes, owed_minutes = {}, {}, 0
        planned = capacity(request, machine, t)
        down = share(scenario, machine, "downtime_share", 0, t)
        available = at(machine["capacity_minutes"], t) * (1 - down)
        speed = {n: m * at(factors.get(n, 1), t) for n, m in machine["minutes_per_unit"].items()}
        owed = _owed_share(request, machine, t, available, speed)
        for name in sequence:
            regular, overtime = (("r", machine["id"], name, t), ("o", machine["id"], name, t))
            unit_cost = machine.get("unit_cost", {}).get(name, 0)
            lp.cost[regular] = products[name].get("regular_cost", 0) + unit_cost
            lp.cost[overtime] = products[name].get("overtime_cost", 0) + unit_cost
            good = share(scenario, products[name], "good_share", 1, t)
            made[name, t + products[name].get("lead_time", 0)] |= {regular: good, overtime: good}
            regular_minutes[regular] = overtime_minutes[overtime] = speed[name]
            if ratio or extra is None:
                lp.at_most.append(({overtime: 1, regular: -ratio}, 0))
            if request["periods"][t] in products[name].get("blocked_periods", []):
                lp.at_most.append(({regular: 1, overtime: 1}, 0))
            if name in machine.get("max_lot", {}):
                lp.at_most.append(({regular: 1, overtime: 1}, machine["max_lot"][name]))
            free_first = t == 0 and not machine.get("initial_setup") and planned > 0
            if name != sequence[0] or free_first or is_clean(machine):
                least = machine.get("min_lot", {}).get(name, 0)
                lp.at_most.append(({regular: -1, overtime: -1}, -least * owed))
                owed_minutes += least * speed[name]
        spare = planned - changeovers(machine, sequence)[0]
        if ratio or extra is None:
            lp.at_most.append(({}, spare * (1 + ratio) - owed_minutes))
        if extra is not None:
            lp.at_most.append(({}, spare + at(extra, t) * (planned > 0) - owed_minutes))
        lost = owed * changeovers(machine, sequence)[0]
        lp.at_most.append((regular_minutes, available - lost))
        least = machine.get("min_utilization", 0) * available - lost
        lp.at_most.append(({name: -value for name, value in regular_minutes.items()}, -least))
        if extra is not None:
            lp.at_most.append((overtime_minutes, at(extra, t) if planned else 0))


@cache
def _end_figures(text):
    """By product, the cost of a unit of final backlog, and final stock's worths and widths."""
    arrays = build_plant(parse_request(json.loads(text))).arrays
    figures = arrays.backorder_cost, arrays.end_worth, arrays.end_width
    return list(zip(*(values.T[-1] for values in figures), strict=True))


def _add_end(lp, request):
    last = len(request["periods"]) - 1
    figures = _end_figures(json.dumps(request))
    for item, (backlog_cost, worths, widths) in zip(request["products"], figures, strict=True):
        lp.cost["B", item["id"], last] = backlog_cost
        pieces = [("U", item["id"], number) for number in range(len(worths))]
        for piece, worth, width in zip(pieces, worths, widths, strict=True):
            lp.cost[piece] = -worth
            lp.at_most.append(({piece: 1}, width))
        lp.at_most.append((dict.fromkeys(pieces, 1) | {("I", item["id"], last): -1}, 0))


def _add_purchases(lp, request, scenario, made):
    for item in request["products"]:
        for t, label in enumerate(request["periods"] if item.get("purchased") else []):
            bought = "r", None, item["id"], t
            lp.cost[bought] = item.get("regular_cost", 0)
            good = share(scenario, item, "good_share", 1, t)
            made[item["id"], t + item.get("lead_time", 0)][bought] = good
            if label in item.get("blocked_periods", []):
                lp.at_most.append(({bought: 1}, 0))


def _taken(lp, request, name, t):
    bills = {item["id"]: item.get("components", {}) for item in request["products"]}
    lots = (lot for lot in lp.cost if lot[0] in "ro" and lot[3] == t)
    return {lot: -bills[lot[2]][name] for lot in lots if name in bills[lot[2]]}


def _add_orders(lp, request, orders):
    steps = {item["id"]: item["lot_multiple"] for item in request["products"]}
    for _, *lot in [name for name in lp.cost if name[0] == "r"]:
        made = {("r", *lot): 1, ("o", *lot): 1}
        if steps[lot[1]]:
            lp.cost["n", *lot] = 0
            lp.at_most.append(({("n", *lot): steps[lot[1]]}, 10_000))
            lp.equal.append((made | {("n", *lot): -steps[lot[1]]}, 0))
        if tuple(lot) in orders:
            lp.equal.append((made, orders[tuple(lot)]))


def _add_expiry(lp, item, t, made):
    """What is scrapped is the stock beyond the arrivals that are still fresh, if there is any."""
    name, life = item["id"], item["shelf_life_periods"]
    periods = range(t + 1 - life, t + 1)
    fresh = {lot: good for k in periods for lot, good in made[name, k].items()}
    received = sum(at(item.get("receipts", 0), k) for k in periods)
    scrap, expires, stock, backlog = ((kind, name, t) for kind in "WnIB")
    lp.cost[scrap], lp.cost[expires] = item.get("scrap_cost", 0), 0
    lp.at_most.append(({expires: 1}, 1))
    lp.at_most.append(({lot: -good for lot, good in fresh.items()} | {stock: 1}, received))
    lp.at_most.append(({scrap: 1, expires: -_PLENTY}, 0))
    lp.at_most.append((fresh | {stock: -1, backlog: 1, expires: _PLENTY}, _PLENTY - received))


def scenario_cost(request, schedule, scenario, orders=None):
    """The schedule's whole cost with the best lots, or infinity.

    With `orders`, by machine, product and period, lots are in multiples and those given are fixed.
    """
    lp, made, last = _Program(), defaultdict(dict), len(request["periods"]) - 1
    for machine in request["machines"]:
        _add_machine(lp, request, scenario, machine, schedule[machine["id"]], made)
    _add_purchases(lp, request, scenario, made)
    components = {name for item in request["products"] for name in item.get("components", {})}
    if orders is not None:
        _add_orders(lp, request, orders)
    for t in range(last + 1):
        for item in request["products"]:
            name = item["id"]
            stock, backlog, short = (("I", name, t), ("B", name, t), ("S", name, t))
            lp.cost[stock] = item["holding_cost"] - (t == last) * item.get(
                "final_inventory_value", 0
            )
            lp.cost[backlog] = item.get("backorder_cost", 0) + (t == last) * item.get(
                "final_backorder_cost", 0
            )
            demand = at(scenario.get("demand", {}).get(name, item.get("demand", 0)), t)
            if name in components:  # what is delivered is not negative
                owed = max(item.get("initial_backorder", 0) - item.get("initial_inventory", 0), 0)
                lp.at_most.append(({backlog: 1, ("B", name, t - 1): -1}, demand + owed * (t == 0)))
            if t == 0:
                demand += item.get("initial_backorder", 0) - item.get("initial_inventory", 0)
            demand -= at(item.get("receipts", 0), t)
            if t >= item.get("shelf_life_periods", math.inf):
                _add_expiry(lp, item, t, made)
            carried = {("I", name, t - 1): 1, ("B", name, t - 1): -1, ("W", name, t): -1}
            lp.equal.append(
                (
                    made[name, t]
                    | _taken(lp, request, name, t)
                    | carried
                    | {stock: -1, backlog: 1},
                    demand,
                )
            )
            if target := at(item.get("safety_stock", 0), t):
                lp.cost[short] = item["safety_stock_cost"]
                lp.at_most.append(({short: -1, stock: -1, backlog: 1}, -target))
                lp.at_most.append(({short: -1, backlog: 1}, 0))
        if "warehouse_capacity" in request:
            stored = {("I", item["id"], t): 1 for item in request["products"]}
            lp.at_most.append((stored, at(request["warehouse_capacity"], t)))
    if request.get("options", {}).get("horizon_end") == "continue":
        _add_end(lp, request)
    setups = sum(changeovers(m, s)[1] for m in request["machines"] for s in schedule[m["id"]])
    return lp.minimum() + setups


def weighted_scenarios(request):
    scenarios = request.get("scenarios", {}).get("explicit", [{}])
    return [(s.get("probability", 1 / len(scenarios)), s) for s in scenarios]


def expected_cost(request, schedule):
    return sum(p * scenario_cost(request, schedule, s) for p, s in weighted_scenarios(request))


def optimum(request):
    return min((expected_cost(request, s) for s in all_schedules(request)), default=math.inf)


def optimum_of_orders(request):
    """For a single scenario, and products that all give `lot_multiple`."""
    ((_, scenario),), best = weighted_scenarios(request), math.inf
    relaxed = [(scenario_cost(request, s, scenario), s) for s in all_schedules(request)]
    for bound, schedule in sorted(relaxed, key=lambda pair: pair[0]):
        if bound < best:
            best = min(best, scenario_cost(request, schedule, scenario, {}))
    return best


def cost_of_orders(request, result):
    """Infinite if they break a rule."""
    ((_, scenario),) = weighted_scenarios(request)
    orders = {
        (order.machine, order.product, request["periods"].index(order.period)): order.quantity
        for order in result.outlook.orders
    }
    bought = {(order.product, order.order_in): order.quantity for order in result.purchase_orders}
    for item in request["products"]:
        for t, label in enumerate(request["periods"] if item.get("purchased") else []):
            orders[None, item["id"], t] = bought.get((item["id"], label), 0)
    return scenario_cost(request, result.schedule, scenario, orders)
