"""Takes useless units out of lots. Where they cost nothing, a solver may leave them in."""

import numpy as np

from models.arrays import Flags, Floats
from models.plant.bills import is_parent
from models.plant.plant import Plant
from models.plant.scenarios import ScenarioSet
from models.plant.schedule import STARTED, Lots, Setups, setup_share
from models.plant.stock import delayed, good_arrivals, on_arrival, stock_flow
from models.plant.units import round_down

_WASTING = {"good_share", "lead_time", "shelf_life"}  # the rules under which units can be useless


def without_waste(
    plant: Plant, scenarios: ScenarioSet, setups: Setups, made: Floats, in_steps: bool = False
) -> Floats:
    """Lots [S, R, first periods] less what is never good, never arrives, or only expires.

    Minimum lots stay, and so does all on a machine with a minimum utilisation. So do a parent's
    lots, whose components would be left over.
    """
    arrays, count = plant.arrays, made.shape[-1]
    if not plant.rules_in_use() & _WASTING:
        return made
    made = np.pad(made, ((0, 0), (0, 0), (0, plant.period_count - count)))
    spare = _spare_units(plant, scenarios, made)
    spare[:, is_parent(plant)] = 0
    owed = arrays.min_lot[:, None] * (setups.state == STARTED)
    above = (made - owed * setup_share(plant, scenarios)[:, arrays.machine]).clip(min=0)
    is_wasted = np.count_nonzero((spare > 0)[:, arrays.product] & (above > 0), axis=(0, 2)) > 0
    for route in np.flatnonzero(is_wasted & (arrays.min_utilization[arrays.machine] == 0)):
        product = arrays.product[route]
        cut = np.minimum(above[:, route], spare[:, product])
        cut = round_down(cut, arrays.lot_step[product] * in_steps)
        made[:, route], spare[:, product] = (
            made[:, route] - cut,
            (spare[:, product] - cut).clip(min=0),
        )
    return made[..., :count].clip(min=0)


def useless_parents(plant: Plant) -> Flags:
    """[N, T] where a lot would take components, and give nothing within the horizon."""
    arrives = on_arrival(plant, np.ones_like(plant.arrays.good_share)) * plant.arrays.good_share > 0
    return np.asarray(is_parent(plant)[:, None] & ~arrives)


def lots_without_waste(plant: Plant, scenarios: ScenarioSet, setups: Setups, lots: Lots) -> Lots:
    """Each keeps its share of overtime."""
    if not plant.rules_in_use() & _WASTING:
        return lots
    made = lots.regular + lots.overtime
    kept = without_waste(plant, scenarios, setups, made)
    share = np.divide(kept, made, out=np.ones_like(made), where=made > 0)
    return Lots(share * lots.regular, share * lots.overtime)


def _spare_units(plant: Plant, scenarios: ScenarioSet, made: Floats) -> Floats:
    """[S, N, T] started in each period."""
    arrays = plant.arrays
    useful = on_arrival(plant, np.ones_like(arrays.good_share)) * scenarios.good_share
    expiring = np.zeros_like(useful)
    if plant.perishes.any():
        flow = stock_flow(plant, scenarios.demand, good_arrivals(plant, made, scenarios.good_share))
        is_safety_stock = arrays.safety_cost.any(axis=1) & (arrays.shelf_life > 0)
        is_needed = (is_safety_stock | plant.is_component)[:, None]
        expiring = delayed(flow.scrap, -arrays.shelf_life - arrays.lead_time) * ~is_needed
    return np.asarray(
        np.divide(expiring, useful, out=np.full_like(useful, np.inf), where=useful > 0)
    )
