"""Prices a schedule on draws that the solver has not seen."""

import numpy as np

from models.plant.scenarios import Stream, draw, is_drawn, scenario_cells
from models.plant.schedule import Sequences
from models.pricing.pricer import Pricer
from models.reporting.clock import Allowance
from models.reporting.rehearsal import FIRST_DRAWS
from models.reporting.statistics import estimate
from models.schema import Request
from models.schema.result import FreshCost

_MOST_DRAWS = 1000
_MOST_CELLS = 1_000_000


def fresh_cost(
    request: Request, pricer: Pricer, sequences: Sequences, allowance: Allowance
) -> FreshCost | None:
    """Works in growing batches, and settles for fewer draws rather than be late."""
    if not is_drawn(request):
        return None
    plant = pricer.plant
    wanted = max(FIRST_DRAWS, min(_MOST_DRAWS, _MOST_CELLS // scenario_cells(plant)))
    totals, bent, size = np.empty(0), 0, FIRST_DRAWS
    for batch in range(wanted):
        scenarios = draw(request, plant, size, (Stream.FRESH, batch))
        priced = Pricer(plant, scenarios, pricer.threads).price(sequences)
        totals, bent = np.append(totals, priced.totals), bent + int(priced.bent.sum())
        size = min(2 * len(totals), wanted - len(totals))
        if size == 0 or allowance.affords(size, scenarios.size) < size:
            break
    return FreshCost(**dict(estimate(totals)), draws=len(totals), draws_with_bent_rules=bent)
