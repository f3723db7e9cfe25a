"""Fails unless each quick reference case is proven at its known optimum."""

import sys
from pathlib import Path

import lotwise
from benchmarks.cases import load_case, reference_values

QUICK = ("brake-mean", "brake-10", "small-0", "small-1", "small-2", "small-3", "clsd-5x5")


def main(folder: Path) -> int:
    references, misses = reference_values(folder), 0
    for name in QUICK:
        result = lotwise.solve(load_case(folder, name, relative_gap=1e-7))
        optimum = references[name]["optimum"]
        reached = result.status == "optimal" and abs(result.expected_cost - optimum) <= 0.011
        misses += not reached
        print(
            f"{name:<12}{result.expected_cost:>14,.2f}{optimum:>14,.2f}  {result.method:<14}"
            f"{result.seconds.total:>6.1f} s  {'ok' if reached else 'MISSED'}"
        )
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main(Path(sys.argv[1])))
