"""What each open lot could gain, if every demand were sold at a given price.

A lot that is carried in follows one of the same route, and gains only what that one did not.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.kernels.jit import entry, inlined


class Market(NamedTuple):
    """The K demands of a product are those of its T periods, then its pieces of final stock.

    A unit from period t for demand k gains `ahead[k] - forward[t]`, or if it is late
    `behind[k] - backward[t]`.
    """

    product: Ints  # [R]
    chance: Floats  # [S]
    need: Floats  # [S, N, K]
    ahead: Floats  # [S, N, K] its price, less holding since the horizon's start
    behind: Floats  # [S, N, K] its price, plus backlog since the horizon's start
    most_ahead: Floats  # [S, N, K] the highest from here on
    most_behind: Floats  # [S, N, K] the highest up to here
    forward: Floats  # [S, R, T], infinite where nothing can be made
    backward: Floats  # [S, R, T]


class Flows(NamedTuple):
    made: Floats  # [S, R, T]
    made_ahead: Floats  # [S, R, T] the part that is not late
    served: Floats  # [S, N, K]
    served_ahead: Floats  # [S, N, K]


@inlined
def _gain(need: Floats, price: Floats, k: int, cost: float, before: float) -> tuple[float, float]:
    margin = max(price[k] - cost, 0.0)
    return need[k] * margin, need[k] * max(margin - max(price[k] - before, 0.0), 0.0)


@entry
def add_gains(market: Market, started: Floats, carried: Floats) -> None:
    """Adds each lot's expected gain [R, T] in either state."""
    scenarios, routes, periods = market.forward.shape
    for s in range(scenarios):
        for r in range(routes):
            i = market.product[r]
            need, ahead, behind = market.need[s, i], market.ahead[s, i], market.behind[s, i]
            most_ahead, most_behind = market.most_ahead[s, i], market.most_behind[s, i]
            forward, backward = market.forward[s, r], market.backward[s, r]
            for t in range(periods):
                whole = added = 0.0
                k, before = t, forward[t - 1] if t else np.inf
                while k < len(need) and most_ahead[k] > forward[t]:
                    own, extra = _gain(need, ahead, k, forward[t], before)
                    whole, added, k = whole + own, added + extra, k + 1
                k = t - 1
                while k >= 0 and most_behind[k] > backward[t]:
                    own, extra = _gain(need, behind, k, backward[t], backward[t - 1])
                    whole, added, k = whole + own, added + extra, k - 1
                started[r, t] += market.chance[s] * whole
                carried[r, t] += market.chance[s] * added


@inlined
def _share(cost: Floats, t: int, started: Floats, carried: Floats) -> float:
    """Of a demand on which the lot gains. A cheaper next lot of the run takes its share over."""
    share = started[t]
    if t == 0 or cost[t] < cost[t - 1]:
        share += carried[t]
    if t + 1 < len(cost) and cost[t + 1] < cost[t]:
        share -= carried[t + 1]
    return float(share)


@entry
def add_flows(market: Market, started: Floats, carried: Floats, flows: Flows) -> None:
    """Adds the units behind those gains, with each lot [R, T] in each state to this degree."""
    scenarios, routes, periods = market.forward.shape
    for s in range(scenarios):
        for r in range(routes):
            i = market.product[r]
            need, ahead, behind = market.need[s, i], market.ahead[s, i], market.behind[s, i]
            most_ahead, most_behind = market.most_ahead[s, i], market.most_behind[s, i]
            forward, backward = market.forward[s, r], market.backward[s, r]
            served, served_ahead = flows.served[s, i], flows.served_ahead[s, i]
            for t in range(periods):
                early = late = 0.0
                k, share = t, _share(forward, t, started[r], carried[r])
                own = share
                if t + 1 < periods:  # the next lot would serve this period's demand late
                    own += carried[r, t + 1] * (forward[t + 1] < forward[t])
                    own -= carried[r, t + 1] * (backward[t + 1] < backward[t])
                while k < len(need) and most_ahead[k] > forward[t]:
                    if ahead[k] > forward[t]:
                        units = need[k] * (own if k == t else share)
                        early += units
                        served[k] += units
                        served_ahead[k] += units
                    k += 1
                k, share = t - 1, _share(backward, t, started[r], carried[r])
                while k >= 0 and most_behind[k] > backward[t]:
                    if behind[k] > backward[t]:
                        late += need[k] * share
                        served[k] += need[k] * share
                    k -= 1
                flows.made[s, r, t] += early + late
                flows.made_ahead[s, r, t] += early
