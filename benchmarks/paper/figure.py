"""Figure 1: cost and utilisation as downtime changes."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from benchmarks.paper import runs

_SHIFTS = tuple(step / 10 for step in range(-5, 6))


def draw_figure(path: Path) -> None:
    points = runs.sweep(runs.with_downtime(), "downtime", _SHIFTS)
    labels, figure = [f"{shift:+.0%}" for shift in _SHIFTS], Figure((8, 4), layout="constrained")
    costs, below = figure.subplots(), np.zeros(len(points))
    for kind, colour in (("regular", "#9ec5e0"), ("overtime", "#f2b463"), ("backorder", "#c75146")):
        millions = np.array([getattr(point.costs, kind) for point in points]) / 1e6
        costs.bar(labels, millions, bottom=below, label=kind, color=colour)
        below += millions
    costs.set(xlabel="Change in downtime", ylabel="Expected cost, million USD")
    load = costs.twinx()
    load.plot(labels, [100 * point.utilization for point in points], "k^-", label="utilisation")
    load.set(ylabel="Utilisation, %", ylim=(50, 100))
    figure.legend(loc="outside upper center", ncols=4, frameon=False)
    figure.savefig(path, dpi=90)
