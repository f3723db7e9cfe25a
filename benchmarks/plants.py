"""Plants with many products and machines. Every run has one core, or half of one."""

import os
import queue
from collections.abc import Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.cases import case_names, load_case, reference_values
from benchmarks.generated import generated_plant
from benchmarks.measuring import Measured, header, row, run_command, verdict
from benchmarks.plain_mip import plain_mip
from models.analysis.context import Context
from models.plant.reading import read_schedule
from models.plant.scenarios import Stream, mean_scenario
from models.reporting.statistics import estimate
from models.schema import parse_request

TIME_SHARE = float(os.environ.get("TIME_SHARE", "1"))  # of every time limit, for a quicker run
_SECONDS = 60 * TIME_SHARE
_WIDEST_GAP = 0.15

Case = dict[str, Any]


class _Cores(ThreadPoolExecutor):
    """Runs tasks side by side, each held to one core with the processes that it starts."""

    def __init__(self, tasks_a_core: int = 1) -> None:
        self._free: queue.SimpleQueue[int] = queue.SimpleQueue()
        for core in [*os.sched_getaffinity(0)] * tasks_a_core:
            self._free.put(core)
        super().__init__(self._free.qsize(), initializer=self._take_a_core)

    def _take_a_core(self) -> None:
        os.sched_setaffinity(0, {self._free.get()})

    def solves(self, case: Case, seeds: Iterable[int]) -> list[Future[Measured]]:
        return [self.submit(run_command, case, "solve", f"--solver-seed={seed}") for seed in seeds]


class _Tried(NamedTuple):
    runs: list[Measured]
    mip_cost: float | None
    mip_bound: float | None

    def all(self, field: str) -> list[float]:
        return [run.output[field] for run in self.runs]

    @property
    def bound_holds(self) -> bool:
        """A bound that proves its plan need not rise further."""
        open_ = [run.output for run in self.runs if run.output["status"] != "optimal"]
        return all(result["lower_bound"] >= (self.mip_bound or 0) for result in open_)

    @property
    def cells(self) -> tuple[str, ...]:
        costs, bound = self.all("expected_cost"), min(self.all("lower_bound"))
        figures = min(costs), max(costs), bound, self.mip_cost, self.mip_bound
        texts = ["none" if figure is None else f"{figure:,.0f}" for figure in figures]
        return *texts[:3], f"{max(self.all('gap')):.1%}", *texts[3:]


_COLUMNS = ("best", "worst", "weakest bound", "widest gap", "MIP's cost", "MIP's bound")


def _load(cases: Path, *patterns: str, seconds: float = _SECONDS) -> dict[str, Case]:
    names = case_names(cases, *patterns)
    return {n: load_case(cases, n, time_limit_seconds=seconds, outlook=False) for n in names}


def _try(plants: dict[str, Case], runs: int) -> dict[str, _Tried]:
    with _Cores() as cores:
        started = {
            name: (cores.solves(case, range(runs)), cores.submit(plain_mip, case, _SECONDS))
            for name, case in plants.items()
        }
    return {
        name: _Tried([solve.result() for solve in solves], *mip.result()[:2])
        for name, (solves, mip) in started.items()
    }


def real_plants(cases: Path) -> None:
    """Three runs. Targets for the worst: no dearer than the best known cost, a gap within 15 %,
    and a bound no weaker than the plain MIP's."""
    tried = _try(_load(cases, "plant-*", "pharma-line"), 3)
    header("case", *_COLUMNS, "worst to best known", "to company's", "target")
    for name, own in tried.items():
        known, worst = reference_values(cases).get(name, {}), max(own.all("expected_cost"))
        best = known.get("best_known", known.get("best_published"))
        ratios = (f"{worst / c - 1:+.1%}" if c else "" for c in (best, known.get("company_plan")))
        met = worst <= (best or worst) and max(own.all("gap")) <= _WIDEST_GAP and own.bound_holds
        row(name, *own.cells, *ratios, verdict(met))


def known_optima(cases: Path) -> None:
    """Five runs. Targets for the worst: the published optimum, or for psp-* within 2 % of the
    published cost, and a bound no weaker than the plain MIP's."""
    tried = _try(_load(cases, "pigment-*", "clsd-*", "psp-*"), 5)
    header("case", *_COLUMNS, "published", "worst to it", "longest, s", "target")
    for name, own in tried.items():
        known = reference_values(cases)[name]
        published = known.get("optimum") or known["best_known"]
        excess = max(own.all("expected_cost")) / published - 1
        met = excess <= (0.02 if name.startswith("psp") else 1e-6) and own.bound_holds
        seconds = f"{max(run.seconds for run in own.runs):.0f}"
        row(name, *own.cells, f"{published:,}", f"{excess:+.2%}", seconds, verdict(met))


def uncertain_gaps(cases: Path) -> None:
    """Three runs. Targets for the worst: a gap within 15 %, and a bound no weaker than the plain
    MIP's."""
    tried = _try(_load(cases, "uncertain-*", "paint"), 3)
    header("case", *_COLUMNS, "target")
    for name, own in tried.items():
        row(name, *own.cells, verdict(max(own.all("gap")) <= _WIDEST_GAP and own.bound_holds))


def _at_mean_values(case: Case) -> Case:
    context = Context(parse_request(case))
    plant, mean = context.plant, mean_scenario(context.request, context.plant)
    factor = (mean.minutes_per_unit[0] / plant.arrays.minutes_per_unit[:, None]).tolist()
    scenario = {
        "demand": dict(zip(plant.products, mean.demand[0].tolist(), strict=True)),
        "time_factor": {
            name: {product: factor[route] for product, route in plant.route_of(machine).items()}
            for machine, name in enumerate(plant.machines)
        },
    }
    return case | {"scenarios": {"explicit": [scenario]}}


def under_uncertainty(cases: Path) -> None:
    """Each solve has half a core. Of two runs, the dearer is set against the cheaper of two for
    mean values, on 2,000 common fresh draws. Target: never dearer."""
    limits = _SECONDS / 6, _SECONDS
    plants = {limit: _load(cases, "uncertain-*", "paint", seconds=limit) for limit in limits}
    with _Cores(tasks_a_core=2) as cores:
        started = [
            (name, limit, case, [cores.solves(c, range(2)) for c in (case, _at_mean_values(case))])
            for limit in limits
            for name, case in plants[limit].items()
        ]
    header("case", "limit, s", "saving", "95 % interval", "target")
    for name, limit, case, solves in started:
        context = Context(parse_request(case))
        fresh = context.draw(2000, Stream.COMPARISON)
        own, for_means = (
            [
                context.price(fresh, read_schedule(context.plant, s.result().output["schedule"]))
                for s in runs
            ]
            for runs in solves
        )
        worst, base = max(own, key=lambda p: p.cost), min(for_means, key=lambda p: p.cost)
        saving = estimate((base.totals - worst.totals) / base.cost)
        interval = f"{saving.low:.2%} to {saving.high:.2%}"
        row(name, f"{limit:.0f}", f"{saving.mean:.2%}", interval, verdict(saving.mean >= 0))


def growth(_cases: Path) -> None:
    """Generated plants, 100 scenarios, two runs. Targets: a first plan in 15 s, under 4 GB."""
    sizes = [(12, 2, 13), (25, 3, 26), (50, 5, 26), (100, 10, 26)]
    options = {"options": {"time_limit_seconds": _SECONDS, "outlook": False}}
    plants = [generated_plant(*size, 100) | options for size in sizes]
    with _Cores() as cores:
        firsts = [cores.submit(run_command, c, "solve", "--time-limit=0.001") for c in plants]
        solves = [cores.solves(case, range(2)) for case in plants]
    header(
        "products x machines x periods", "first plan, s", "its cost", *_COLUMNS[:4], "MB", "target"
    )
    for size, started, later in zip(sizes, firsts, solves, strict=True):
        first, own = started.result(), _Tried([solve.result() for solve in later], None, None)
        megabytes = max(run.megabytes for run in own.runs)
        row(
            " x ".join(map(str, size)),
            f"{first.seconds:.1f}",
            f"{first.output['expected_cost']:,.0f}",
            *own.cells[:4],
            f"{megabytes:.0f}",
            verdict(first.seconds <= 15 and megabytes < 4000),
        )


TABLES = (real_plants, known_optima, uncertain_gaps, under_uncertainty, growth)
