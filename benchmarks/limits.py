"""The time limit and the memory, at the largest sizes that a request may have."""

from pathlib import Path
from typing import Any

from benchmarks.generated import generated_plant, varied
from benchmarks.generated_bills import at_mean_values, three_levels
from benchmarks.measuring import header, row, run_command, verdict

_LIMIT_SECONDS, _TOLERANCE = 20, 1.1
_MOST_GROWTH = 1.25  # of time or memory against that of the size, for the noise of a measurement

# Products, machines, periods and scenarios. A product has up to four routes.
Shape = tuple[int, int, int, int]
_LONG, _WIDE, _TWO_LINES = (75, 1, 400, 83), (500, 1, 60, 83), (30, 2, 400, 138)
_MANY_LINES, _MANY_SCENARIOS = (500, 50, 24, 83), (5, 1, 25, 20_000)
_RULES = ("safety stock", "warehouse", "continue")
_CORNERS = (
    (_LONG, ()),
    ((37, 1, 400, 166), ("shop floor",)),
    (_LONG, ("tight",)),
    (_LONG, ("certain", "tight")),
    (_LONG, ("certain", "batches")),
    (_LONG, ("certain", *_RULES)),
    (_WIDE, _RULES),
    (_WIDE, ("tight",)),
    (_WIDE, ("certain", "tight")),
    (_TWO_LINES, ("targets",)),
    (_TWO_LINES, ("certain", "tight")),
    (_MANY_LINES, ("tight",)),
    (_MANY_LINES, ("batches",)),
    (_MANY_LINES, ("lead times",)),
    ((250, 25, 24, 166), ("shop floor",)),
    (_MANY_LINES, ("certain", "targets")),
    ((500, 50, 41, 83), ("three levels",)),
    ((500, 50, 41, 83), ("three levels", "certain")),
    ((50, 10, 400, 86), ("three levels",)),
    (_MANY_SCENARIOS, ()),
    (_MANY_SCENARIOS, ("batches", "tight")),
)


def _plant(shape: Shape, *variations: str) -> dict[str, Any]:
    if "three levels" in variations:
        plant = three_levels(*shape)
        return at_mean_values(plant) if "certain" in variations else plant
    return varied(generated_plant(*shape, routes=4), *variations)


def _name(shape: Shape) -> str:
    return " x ".join(f"{count:,}" for count in shape)


def corners(_cases: Path) -> None:
    """The whole command at a limit of 20 s. Every plant has minimum lots, and unless it is certain,
    uncertain demand and speed. Target: within 10 % of the limit. A single tight line is
    overloaded throughout, and with many scenarios its lots are the quick rule's. `shop floor` is
    every such rule but calendars, and `lead times` those that do not lower the size limit."""
    sizes = "products x machines x periods x scenarios"
    header(sizes, "with", "s", "of them scheduling", "to the limit", "MB", "target")
    for shape, variations in _CORNERS:
        run = run_command(_plant(shape, *variations), "solve", f"--time-limit={_LIMIT_SECONDS}")
        ratio, name = (
            run.seconds / _LIMIT_SECONDS,
            _name((*shape[:3], run.output["scenario_count"])),
        )
        scheduling = run.output["seconds"]["solve"]
        figures = f"{run.seconds:.1f}", f"{scheduling:.1f}", f"{ratio:.2f}", f"{run.megabytes:.0f}"
        row(name, ", ".join(variations), *figures, verdict(ratio <= _TOLERANCE))


def growth(_cases: Path) -> None:
    """The least time and its memory, on one thread, when a plant grows to four times its size.
    Those of a tiny plant are taken off. Target: neither grows more than 1.25 times as fast."""

    def least(shape: Shape) -> tuple[float, float]:
        run = run_command(_plant(shape), "solve", "--time-limit=0.001", "--threads=1")
        return run.seconds, run.megabytes

    tiny = least((5, 1, 4, 10))
    header("what grows", "from", "to", "s", "time", "MB", "memory", "target")
    for what, small, large in (
        ("periods", (75, 1, 100, 83), _LONG),
        ("products", (125, 1, 60, 83), _WIDE),
        ("products and machines", (125, 12, 24, 83), _MANY_LINES),
        ("scenarios", (5, 1, 25, 5000), _MANY_SCENARIOS),
    ):
        cells, factors = [], []
        for base, before, after in zip(tiny, least(small), least(large), strict=True):
            factors.append((after - base) / (before - base))
            cells += [f"{before:,.1f} to {after:,.1f}", f"x {factors[-1]:.1f}"]
        row(what, _name(small), _name(large), *cells, verdict(max(factors) <= 4 * _MOST_GROWTH))


TABLES = (corners, growth)
