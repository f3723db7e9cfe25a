"""Prices a schedule on draws that the solver has not seen."""

import time

import numpy as np

from models.plant.plant import Plant
from models.plant.scenarios import Stream, draw, is_drawn, scenario_cells
from models.plant.schedule import Sequences
from models.pricing.pricer import Pricer
from models.reporting.statistics import estimate
from models.schema import Request
from models.schema.result import FreshCost

FIRST_DRAWS = 20
_MOST_DRAWS = 1000
_MOST_CELLS = 1_000_000


def fresh_draw_count(plant: Plant) -> int:
    return max(FIRST_DRAWS, min(_MOST_DRAWS, _MOST_CELLS // scenario_cells(plant)))


def fresh_cost(
    request: Request, pricer: Pricer, sequences: Sequences, deadline: float
) -> FreshCost | None:
    """Works in growing batches, and settles for fewer draws rather than pass the deadline."""
    if not is_drawn(request):
        return None
    plant, began, wanted = pricer.plant, time.monotonic(), fresh_draw_count(pricer.plant)
    totals, bent, size = np.empty(0), 0, FIRST_DRAWS
    for batch in range(wanted):
        scenarios = draw(request, plant, size, (Stream.FRESH, batch))
        priced = Pricer(plant, scenarios, pricer.threads).price(sequences)
        totals, bent = np.append(totals, priced.totals), bent + int(priced.bent.sum())
        size, now = min(2 * len(totals), wanted - len(totals)), time.monotonic()
        if size == 0 or now + (now - began) * size / len(totals) > deadline:
            break
    return FreshCost(**dict(estimate(totals)), draws=len(totals), draws_with_bent_rules=bent)
