"""Fails unless each quick reference case is proven at its known optimum."""

import sys
from pathlib import Path

import lotwise
from benchmarks.cases import load_case, reference_values

QUICK = ("brake-mean", "brake-10", "small-0", "small-1", "small-2", "small-3", "clsd-5x5")
IN_BATCHES = ("shop-floor-0", "shop-floor-1", "make-and-pack-0", "make-and-pack-1")


def main(folder: Path) -> int:
    references, misses = reference_values(folder), 0
    for name in (*QUICK, *IN_BATCHES):
        result = lotwise.solve(load_case(folder, name, relative_gap=1e-7))
        cost, optimum = result.expected_cost, references[name].get("optimum", 0)
        if name in IN_BATCHES and result.outlook:
            cost, optimum = result.outlook.cost, references[name]["optimum_of_orders"]
        reached = result.status == "optimal" and abs(cost - optimum) <= 0.011
        misses += not reached
        print(
            f"{name:<16}{cost:>14,.2f}{optimum:>14,.2f}  {result.method:<40}"
            f"{result.seconds.total:>6.1f} s  {'ok' if reached else 'MISSED'}"
        )
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
