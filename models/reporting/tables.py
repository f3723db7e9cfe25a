"""The lots, stock and load of a priced schedule."""

from itertools import product as pairs

import numpy as np

from models.arrays import Floats
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import setup_share
from models.pricing.audit import Priced, late_demand, stock_levels
from models.reporting.statistics import rounded, spreads
from models.schema.result import Load, Lot, Stock


def lot_rows(plant: Plant, scenarios: ScenarioSet, priced: Priced) -> list[Lot]:
    places = [
        (machine, period, place, route, sequence[max(place - 1, 0)])
        for machine, by_period in enumerate(priced.sequences[: plant.line_count])
        for period, sequence in enumerate(by_period)
        for place, route in enumerate(sequence)
    ]
    if not places:
        return []
    machines, periods, positions, routes, previous = np.array(places).T
    regular, overtime = (lots[:, routes, periods] for lots in priced.lots)
    minutes = scenarios.expected(regular * scenarios.minutes_per_unit[:, routes, periods])
    return Lot.rows(
        machine=[plant.machines[machine] for machine in machines],
        period=[plant.periods[period] for period in periods],
        position=(positions + 1).tolist(),
        product=map(plant.product_of, routes),
        changeover_minutes=plant.arrays.changeover_minutes[previous, routes].tolist(),
        run_minutes=rounded(minutes).tolist(),
        quantity=spreads(regular + overtime, scenarios.probability),
        overtime_quantity=rounded(scenarios.expected(overtime)).tolist(),
    )


def stock_rows(plant: Plant, scenarios: ScenarioSet, made: Floats) -> list[Stock]:
    flow = stock_levels(plant, scenarios, made)
    return Stock.rows(
        product=[product for product in plant.products for _ in plant.periods],
        period=plant.periods * len(plant.products),
        demand=spreads(scenarios.demand, scenarios.probability),
        production=spreads(plant.sum_by_product(made), scenarios.probability),
        inventory=spreads(flow.stored, scenarios.probability),
        backorder=spreads(np.maximum(-flow.net, 0), scenarios.probability),
        arrivals=rounded(scenarios.expected(flow.arrivals)).ravel().tolist(),
        scrap=rounded(scenarios.expected(flow.scrap)).ravel().tolist(),
        used=rounded(scenarios.expected(flow.used)).ravel().tolist(),
    )


def mean_minutes(plant: Plant, scenarios: ScenarioSet, lots: Floats) -> Floats:
    """[M, T]"""
    return plant.sum_by_machine(scenarios.expected(lots * scenarios.minutes_per_unit))


def _changeovers_and_capacity(
    plant: Plant, scenarios: ScenarioSet, priced: Priced
) -> tuple[Floats, Floats]:
    """[M, T] mean minutes."""
    if not plant.arrays.breaks_down.any():
        return priced.setups.minutes, plant.arrays.capacity
    changeovers = priced.setups.minutes * scenarios.expected(setup_share(plant, scenarios))
    return rounded(changeovers), rounded(scenarios.expected(scenarios.capacity))


def utilization(plant: Plant, scenarios: ScenarioSet, priced: Priced) -> float | None:
    changeovers, by_cell = _changeovers_and_capacity(plant, scenarios, priced)
    lines = slice(plant.line_count)
    busy = (mean_minutes(plant, scenarios, priced.lots.regular) + changeovers)[lines].sum()
    capacity = by_cell[lines].sum()
    return float(rounded(busy / capacity)) if capacity else None


def load_rows(
    plant: Plant, scenarios: ScenarioSet, priced: Priced, with_worth: bool = True
) -> list[Load]:
    regular, overtime = (mean_minutes(plant, scenarios, lots) for lots in priced.lots)
    changeovers, capacity = _changeovers_and_capacity(plant, scenarios, priced)
    busy, hour_worth = regular + changeovers, 60 * priced.minute_worth
    return [
        Load(
            machine=plant.machines[m],
            period=plant.periods[t],
            capacity_minutes=capacity[m, t],
            changeover_minutes=changeovers[m, t],
            production_minutes=round(regular[m, t], 6),
            overtime_minutes=round(overtime[m, t], 6),
            utilization=round(busy[m, t] / capacity[m, t], 6) if capacity[m, t] else None,
            extra_hour_worth=round(hour_worth[m, t], 4) + 0.0
            if capacity[m, t] and with_worth
            else None,
        )
        for m, t in pairs(range(plant.line_count), range(plant.period_count))
    ]


def fill_rates(plant: Plant, scenarios: ScenarioSet, net_stock: Floats) -> dict[str, float]:
    late = scenarios.expected(late_demand(scenarios.demand, net_stock))
    demand = scenarios.expected(scenarios.demand).sum(axis=-1)
    rates = 1 - np.divide(late, demand, out=np.zeros_like(late), where=demand > 0)
    return dict(zip(plant.products, rounded(rates).tolist(), strict=True))
