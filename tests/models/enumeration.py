"""Tiny random plants with every valid schedule priced by the product itself."""

import contextlib
from functools import cache
from itertools import count
from typing import NamedTuple

import lotwise
from models.planning import pricer_for
from models.plant.reading import read_schedule
from models.schema import parse_request
from tests.models import brute_force
from tests.models.plants import SHAPES, random_plant, with_options


class Enumerated(NamedTuple):
    request: dict
    valid: list  # of `Priced`

    @property
    def optimum(self):
        return min(priced.cost for priced in self.valid)

    def pricer(self):
        return pricer_for(parse_request(self.request), 1)


@cache
def enumerated(seed, scenarios, **options):
    request = random_plant(seed, scenarios=scenarios, **SHAPES[seed % len(SHAPES)])
    request = with_options(request, **options)
    pricer, priced = pricer_for(parse_request(request), 1), []
    for schedule in brute_force.all_schedules(request):
        with contextlib.suppress(lotwise.InvalidRequest):
            priced.append(pricer.price(read_schedule(pricer.plant, schedule)))
    return Enumerated(request, [entry for entry in priced if not entry.breaches])


def solvable(seed, scenarios, **options):
    """Where the seed's plant has no valid schedule, another of its shape takes its place."""
    plants = (enumerated(other, scenarios, **options) for other in count(seed, 1000 * len(SHAPES)))
    return next(plant for plant in plants if plant.valid)
