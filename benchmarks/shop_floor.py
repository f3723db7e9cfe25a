"""Calendars, lead times, bad units, shelf life, breakdowns and clean starts."""

from pathlib import Path

import lotwise
from benchmarks.cases import case_names, load_case, reference_values
from benchmarks.generated import SHOP_FLOOR, with_shop_floor
from benchmarks.measuring import header, row, run_command, verdict
from benchmarks.one_product import OneProduct
from models.schema.result import Estimate

_DEMAND, _LUMPY = (2, 6, 8, 10, 12, 14, 18), (0, 0, 2, 4, 10, 20)
_SPOILT = (0.5, 1, 1)
_ONE_PRODUCT = {
    "lead time 1": OneProduct(_DEMAND, 40, lead_time=1, opening=12),
    "lead time 2": OneProduct(_DEMAND, 24, lead_time=2, opening=24, step=2),
    "shelf life 0": OneProduct(_DEMAND, 40, shelf_life=0),
    "shelf life 1": OneProduct(_DEMAND, 40, shelf_life=1),
    "shelf life 2, lumpy demand": OneProduct(_LUMPY, 24, shelf_life=2, holding=0.3, backorder=20),
    "a third of the lots half bad": OneProduct(_DEMAND, 40, good_share=_SPOILT, step=2),
    "the same, certain demand": OneProduct((10,), 40, good_share=_SPOILT, step=2),
    "5 % downtime": OneProduct(_DEMAND, 20, downtime=(0, 0, 0, 0, 0.25)),
    "15 % downtime, a tight line": OneProduct(_DEMAND, 16, downtime=(0, 0, 0, 0.25, 0.5)),
    "one period in five lost": OneProduct(_DEMAND, 20, downtime=(0, 0, 0, 0, 1)),
}


def _above(cost: Estimate, best: float) -> str:
    return f"{cost.mean / best - 1:+.1%} ± {(cost.high - cost.mean) / best:.1%}"


def known_optima(cases: Path) -> None:
    """Targets: the optimum of the orders; on `scarf`, 20,000 simulated paths within 1.5 % of the
    best policy."""
    names, references = case_names(cases, "shop-floor-*", "scarf"), reference_values(cases)
    header("case", "reference", "Lotwise", "s", "target")
    for name in names:
        case = load_case(cases, name)
        if best := references[name].get("best_policy"):
            output, seconds, _ = run_command(case, "simulate", "--paths=20000")
            cost = Estimate(**output["policies"]["recommended"]["cost"])
            own, met = _above(cost, best), cost.high <= 1.015 * best
        else:
            (output, seconds, _), best = (
                run_command(case, "solve"),
                references[name]["optimum_of_orders"],
            )
            own = f"{output['outlook']['cost']:,.1f}, {output['status']}"
            met = abs(output["outlook"]["cost"] - best) < 0.01
        row(name, f"{best:,.1f}", own, f"{seconds:.1f}", verdict(met))


def real_plant(cases: Path) -> None:
    """`uncertain-plant-P1` with each rule added, and with all. The first plan is the whole command
    at a limit near 0; the rest is at 20 s. Target: a first plan in 5 s."""
    case_names(cases, "uncertain-plant-P1")
    header("rules", "first plan, s", "against none", "expected cost", "gap", "target")
    plain = 0.0
    for name, rules in {"none": None, **{r: (r,) for r in SHOP_FLOOR}, "all": SHOP_FLOOR}.items():
        case = load_case(cases, "uncertain-plant-P1")
        case = with_shop_floor(case, *rules) if rules else case
        seconds = run_command(case, "solve", "--time-limit=0.001").seconds
        result, plain = run_command(case, "solve", "--time-limit=20").output, plain or seconds
        figures = (
            f"{seconds / plain:.2f}",
            f"{result['expected_cost']:,.0f}",
            f"{result['gap']:.1%}",
        )
        row(name, f"{seconds:.1f}", *figures, verdict(seconds <= 5))


def against_best_policy(_cases: Path) -> None:
    """One product over six periods, on 5,000 paths: the cost above that of the best policy, which a
    dynamic program finds. Margins are 95 %."""
    header("plant", "best policy", "Lotwise", "tuned buffer", "mean demand")
    for name, plant in _ONE_PRODUCT.items():
        request, best = plant.request() | {"options": {"work_limit": 1}}, plant.best_cost()
        policies = lotwise.analyze("simulate", request, paths=5000).policies
        rules = ("recommended", "safety_buffer", "mean_demand")
        row(name, f"{best:.1f}", *(_above(policies[rule].cost, best) for rule in rules))


TABLES = (known_optima, real_plant, against_best_policy)
