"""The best orders in whole multiples for one schedule and stock, as an integer program."""

from collections.abc import Callable
from typing import Any

import highspy
import numpy as np

from models.arrays import Floats
from models.orders.rounding import owed_units
from models.orders.window import Window
from models.pricing.highs import load, new_highs
from models.second_stage.rules import describe


def integer_orders(
    window: Window, start: Floats, gap: float, nodes: int, should_stop: Callable[[], bool]
) -> Floats | None:
    """[R, T], or None if it was stopped before it had any. Rules bend only if they must."""
    plant, scenario, steps = window.plant, window.scenarios, window.steps[:, None]
    stock = window.curves.as_stock_cost()
    stage = describe(plant, scenario, stock, in_steps=True, oldest_first=True, flows=window.flows)
    least = stage.lot_range[0]
    owed = np.divide(owed_units(window), least, out=np.ones_like(least), where=least > 0)
    bending = stage.limits(window.setups, np.minimum(owed, 1))
    strict = bending._replace(upper=bending.upper.copy())
    strict.upper[stage.penalties] = 0
    counted = steps[:, 0] > 0
    columns, counts = stage.columns["steps"][counted], (start[counted] / steps[counted]).round()

    highs = new_highs()
    highs.setOptionValue("mip_rel_gap", gap)
    highs.setOptionValue("mip_max_nodes", nodes)

    def stop_if_asked(event: Any) -> None:
        event.interrupt(should_stop())

    highs.cbMipInterrupt.subscribe(stop_if_asked)
    for limits in (strict, bending):
        load(highs, stage, 0, limits)
        highs.setSolution(columns.size, columns.ravel().astype(np.int32), counts.ravel())
        highs.run()
        if highs.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
            values = np.clip(highs.getSolution().col_value, limits.lower, limits.upper)
            quantity: Floats = np.add(*stage.lots(values[None]))[0]
            quantity[counted] = values[columns].round() * steps[counted]
            return quantity
    return None
