"""Holds the cuts, and walks through the schedules that they do not rule out."""

import numpy as np

from models.kernels import tree
from models.plant.plant import Plant
from models.plant.schedule import Sequences
from models.solvers.decomposition.graph import Arc

_FIRST_CUTS = 256
_MOST_STORED_VALUES = 50_000_000
_WORK_BETWEEN_PAUSES = 20_000_000


class Master:
    def __init__(self, plant: Plant, graph: tree.Graph, arcs: list[Arc]) -> None:
        self._graph, self._arcs, self._periods = graph, arcs, plant.period_count
        self._most_cuts = max(_FIRST_CUTS, _MOST_STORED_VALUES // len(arcs))
        self._added = 0
        depths, widest = plant.arrays.capacity.size, int(np.diff(graph.first_arc).max())
        self._tree = tree.Tree(
            extra=np.zeros((len(arcs), _FIRST_CUTS)),
            bound=np.zeros((depths + 1, _FIRST_CUTS)),
            to_go=np.zeros(len(graph.first_arc) - 1),
            path=np.zeros(depths, dtype=np.int64),
            children=np.zeros((depths, widest), dtype=np.int64),
            child_bound=np.zeros((depths, widest)),
            waiting=np.zeros(depths, dtype=np.int64),
            depth=np.zeros(1, dtype=np.int64),
            lowest=np.zeros(1),
        )
        self.rewind()

    def add(self, cut: tree.Cut) -> None:
        """Once memory is full, each new cut replaces the oldest."""
        room = self._tree.extra.shape[1]
        if self._added == room < self._most_cuts:
            more = ((0, 0), (0, min(room, self._most_cuts - room)))
            self._tree = self._tree._replace(
                extra=np.pad(self._tree.extra, more), bound=np.pad(self._tree.bound, more)
            )
        tree.add_cut(self._graph, self._tree, cut, self._added % self._most_cuts)
        self._added += 1

    def rewind(self) -> None:
        tree.rewind(self._tree)

    def advance(self, level: float) -> int:
        """Returns FOUND, EXHAUSTED, or PAUSED after a few milliseconds."""
        cuts = min(self._added, self._most_cuts)
        return tree.next_schedule(
            self._graph, self._tree, cuts, level, _WORK_BETWEEN_PAUSES // cuts
        )

    @property
    def schedule(self) -> Sequences:
        """The one that was FOUND."""
        sequences = [self._arcs[arc][2] for arc in self._tree.path]
        starts = range(0, len(sequences), self._periods)
        return tuple(tuple(sequences[start : start + self._periods]) for start in starts)

    @property
    def lowest_pruned(self) -> float:
        """Once EXHAUSTED, a bound on every schedule that this pass has not FOUND."""
        return float(self._tree.lowest[0])
