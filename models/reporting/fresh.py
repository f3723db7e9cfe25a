"""Prices a schedule on draws that the solver has not seen."""

import numpy as np

from models.plant.scenarios import ScenarioSet, Stream, draw, is_drawn, scenario_cells
from models.plant.schedule import Sequences
from models.pricing.lots import UNLIMITED
from models.pricing.pricer import Pricer, is_rough
from models.reporting.clock import Allowance
from models.reporting.rehearsal import FIRST_DRAWS, TRIAL_DRAWS
from models.reporting.statistics import estimate
from models.schema import Request
from models.schema.result import FreshCost

_MOST_DRAWS = 1000
_MOST_CELLS = 1_000_000
_CELLS_FOR_A_TRIAL = 10_000  # on an overloaded line, a draw can take seconds


def fresh_cost(
    request: Request, pricer: Pricer, sequences: Sequences, allowance: Allowance
) -> FreshCost | None:
    """Works in growing batches, and settles for fewer draws rather than be late."""
    if not is_drawn(request):
        return None
    plant, cells = pricer.plant, scenario_cells(pricer.plant)
    # The draws get their lots in the same way as the request's own scenarios.
    if is_rough(pricer.price(sequences)):
        budget, needs_trial, least = 0.0, False, pricer.effort.quick_seconds
    else:
        budget, needs_trial = UNLIMITED, cells >= _CELLS_FOR_A_TRIAL or pricer.has_hard_programs
        least = needs_trial * TRIAL_DRAWS * pricer.seconds / pricer.scenarios.size
    if not allowance.bears_seconds(least):
        return None
    totals, bent = list[float](), list[bool]()

    def price(scenarios: ScenarioSet) -> int:
        priced = Pricer(plant, scenarios, pricer.threads, budget).price(sequences)
        totals.extend(priced.totals)
        bent.extend(priced.bent)
        return scenarios.size

    first = draw(request, plant, FIRST_DRAWS, (Stream.FRESH, 0))
    allowance.start()
    done = price(first.take(slice(TRIAL_DRAWS)) if needs_trial else first)
    if done < FIRST_DRAWS and allowance.bears(FIRST_DRAWS - done, done):
        done = price(first.take(slice(done, None)))
    wanted = min(_MOST_DRAWS, _MOST_CELLS // cells) if len(totals) == FIRST_DRAWS else 0
    for batch in range(1, wanted):
        size = min(2 * len(totals), wanted - len(totals))
        if size <= 0 or allowance.affords(size, done) < size:
            break
        done = price(draw(request, plant, size, (Stream.FRESH, batch)))
    cost = estimate(np.array(totals))
    return FreshCost(**dict(cost), draws=len(totals), draws_with_bent_rules=sum(map(int, bent)))
