"""The master problem: a depth-first search over periods, pruned by every cut.

Schedules are the paths of a layered graph whose arcs are sequences. A cut is linear in the arcs, so
its cheapest completion from each node is known, and an arc is stored as what it adds to that.
"""

from typing import NamedTuple

import numpy as np

from models.arrays import Floats, Ints
from models.kernels.jit import entry, kernel

FOUND, EXHAUSTED, PAUSED = 0, 1, 2
_UNEXPANDED = -1
_BLOCK = 32


class Cut(NamedTuple):
    """The second stage costs at least the sum of these."""

    constant: float
    minute: Floats  # [M, T] for each minute of changeovers
    lot: Floats  # [3, R, T] for each lot, by its state


class Graph(NamedTuple):
    """Nodes are in topological order, from the root to the sink."""

    first_arc: Ints  # [nodes + 1]
    target: Ints  # [arcs]
    machine: Ints  # [arcs]
    period: Ints  # [arcs]
    cost: Floats  # [arcs] of the changeovers
    minutes: Floats  # [arcs]
    first_lot: Ints  # [arcs + 1]
    lot_route: Ints  # [lots]
    lot_state: Ints  # [lots]


class Tree(NamedTuple):
    extra: Floats  # [arcs, cuts] what taking the arc adds to the cut's bound
    bound: Floats  # [depths + 1, cuts] along the current path
    to_go: Floats  # [nodes] scratch
    path: Ints  # [depths]
    children: Ints  # [depths, most arcs of a node], the most promising last
    child_bound: Floats  # [depths, most arcs of a node]
    waiting: Ints  # [depths] children left
    depth: Ints  # [1]
    lowest: Floats  # [1] least bound of all that has been pruned


@entry
def add_cut(graph: Graph, tree: Tree, cut: Cut, slot: int) -> None:
    sink = len(tree.to_go) - 1
    tree.to_go[sink] = 0
    for node in range(sink - 1, -1, -1):
        best = np.inf
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            t = graph.period[arc]
            value = graph.cost[arc] + graph.minutes[arc] * cut.minute[graph.machine[arc], t]
            for k in range(graph.first_lot[arc], graph.first_lot[arc + 1]):
                value += cut.lot[graph.lot_state[k], graph.lot_route[k], t]
            tree.extra[arc, slot] = value + tree.to_go[graph.target[arc]]
            best = min(best, tree.extra[arc, slot])
        tree.to_go[node] = best
        for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
            tree.extra[arc, slot] -= best
    tree.bound[0, slot] = cut.constant + tree.to_go[0]
    for depth in range(tree.depth[0]):
        tree.bound[depth + 1, slot] = tree.bound[depth, slot] + tree.extra[tree.path[depth], slot]


@kernel
def _bound_after(bound: Floats, extra: Floats, cuts: int, level: float) -> float:
    """Stops at the first block of cuts that reaches the level. The newest go first."""
    best = -np.inf
    for end in range(cuts, 0, -_BLOCK):
        for cut in range(max(end - _BLOCK, 0), end):
            best = max(best, bound[cut] + extra[cut])
        if best >= level:
            break
    return float(best)


@entry
def rewind(tree: Tree) -> None:
    tree.depth[0], tree.waiting[0], tree.lowest[0] = 0, _UNEXPANDED, np.inf


@entry
def next_schedule(graph: Graph, tree: Tree, cuts: int, level: float, effort: int) -> int:
    """Continues to the next schedule that no cut lifts to `level`, and leaves it in `path`."""
    depth, last = tree.depth[0], len(tree.path) - 1
    outcome = PAUSED
    while effort > 0:
        bound, children, keys = tree.bound[depth], tree.children[depth], tree.child_bound[depth]
        if tree.waiting[depth] == _UNEXPANDED:
            node = graph.target[tree.path[depth - 1]] if depth else 0
            count = 0
            for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
                effort -= 1
                key = _bound_after(bound, tree.extra[arc], cuts, level)
                if key >= level:
                    tree.lowest[0] = min(tree.lowest[0], key)
                    continue
                place = count
                while place and keys[place - 1] < key:
                    children[place], keys[place] = children[place - 1], keys[place - 1]
                    place -= 1
                children[place], keys[place] = arc, key
                count += 1
            tree.waiting[depth] = count
        if tree.waiting[depth] == 0:
            if depth == 0:
                outcome = EXHAUSTED
                break
            depth -= 1
            continue

        tree.waiting[depth] -= 1
        arc = children[tree.waiting[depth]]
        extra, below, reached = tree.extra[arc], tree.bound[depth + 1], -np.inf
        for cut in range(cuts):
            below[cut] = bound[cut] + extra[cut]
            reached = max(reached, below[cut])
        if reached >= level:
            tree.lowest[0] = min(tree.lowest[0], reached)
            continue
        tree.path[depth] = arc
        if depth == last:
            outcome = FOUND
            break
        depth += 1
        tree.waiting[depth] = _UNEXPANDED
    tree.depth[0] = depth
    return outcome
