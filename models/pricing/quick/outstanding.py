"""What is left to decide once every minimum lot is made."""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import (
    CLOSED,
    STARTED,
    Setups,
    min_lot_share,
    production_room,
    setup_share,
)
from models.plant.stock import good_arrivals, stock_flow

_LEAST_GOOD_SHARE = 1e-9


class OpenLots(NamedTuple):
    """Each is [L], by period and then by machine."""

    period: Ints
    route: Ints
    machine: Ints
    product: Ints
    arrival: Ints  # T if that is beyond the horizon


class Outstanding(NamedTuple):
    lots: OpenLots
    least: Floats  # [S, L] units of the minimum lots
    minutes: Floats  # [S, L] per unit
    good: Floats  # [S, L] share
    unit_cost: Floats  # [L]
    regular: Floats  # [S, M, T] minutes left, negative if the minimum lots need overtime
    room: Floats  # [S, M, T] the same with overtime
    premium: Floats  # [M] what a minute of overtime usually costs more
    net: Floats  # [S, N, T] stock less backlog
    need: Floats  # [S, N, T + 1] good units still to make for all periods before this one
    holding: Floats  # [N, T + 1] cost of a unit in stock in all periods before this one
    backlog: Floats  # [N, T + 1] likewise


def outstanding(plant: Plant, scenarios: ScenarioSet, setups: Setups) -> Outstanding:
    arrays, owed = plant.arrays, setup_share(plant, scenarios)
    share = (owed * min_lot_share(plant, scenarios, setups))[:, arrays.machine]
    least = share * (arrays.min_lot[:, None] * (setups.state == STARTED))
    busy, changeovers = (
        plant.sum_by_machine(least * scenarios.minutes_per_unit),
        owed * setups.minutes,
    )
    net = stock_flow(plant, scenarios.demand, good_arrivals(plant, least, scenarios.good_share)).net
    wanted = arrays.safety_stock * (arrays.safety_cost > arrays.holding_cost)
    premium = (arrays.overtime_cost - arrays.regular_cost) / arrays.minutes_per_unit

    period, route = np.nonzero(setups.state.T != CLOSED)
    product = arrays.product[route]
    arrival = np.minimum(period + arrays.lead_time[product], plant.period_count)
    return Outstanding(
        lots=OpenLots(period, route, arrays.machine[route], product, arrival),
        least=least[:, route, period],
        minutes=scenarios.minutes_per_unit[:, route, period],
        good=np.maximum(scenarios.good_share[:, product, period], _LEAST_GOOD_SHARE),
        unit_cost=arrays.regular_cost[route],
        regular=scenarios.capacity - changeovers - busy,
        room=np.maximum(production_room(plant, changeovers, scenarios.capacity) - busy, 0),
        premium=np.bincount(arrays.machine, premium) / np.bincount(arrays.machine),
        net=net,
        need=np.maximum.accumulate(_after_zero(wanted - net), axis=-1),
        holding=_after_zero(arrays.holding_cost).cumsum(axis=-1),
        backlog=_after_zero(arrays.backorder_cost + arrays.safety_cost).cumsum(axis=-1),
    )


def _after_zero(values: Floats) -> Floats:
    return np.concatenate([np.zeros_like(values[..., :1]), values], axis=-1)
