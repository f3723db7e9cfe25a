"""The paper's experiments, through the same analyses that users run."""

import json
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any

import lotwise
from app.resources import examples_dir
from benchmarks.paper import published
from models.analysis.catalog import Work
from models.analysis.variations import varied_request
from models.schema import parse_request


def brake(count: int = 200, shape: str = "truncated_normal") -> dict[str, Any]:
    """With plain draws, as in the paper."""
    case = json.loads((examples_dir() / "brake.json").read_text())
    case["scenarios"] = {"count": count, "seed": 1, "sampling": "monte_carlo"}
    return varied_request(parse_request(case), "time_factor_shape", shape)


@cache
def value(count: int, shape: str) -> Any:
    return lotwise.analyze("value", brake(count, shape))


@cache
def sample_sizes() -> Any:
    return lotwise.analyze("sample-size", brake(), counts=list(published.COUNTS), draws=10_000)


def gaps(schedules: list[Any]) -> list[Any]:
    """The batches' bounds do not depend on the schedule, so they are solved once."""
    bodies = [{"request": brake(), "batches": 100, "schedule": schedule} for schedule in schedules]
    works = [Work("gap", body) for body in bodies]
    with ThreadPoolExecutor(2) as pool:
        outputs = list(pool.map(lambda k: works[0].run_chunk(k, 1), range(works[0].chunk_count)))
    return [work.gather(outputs) for work in works]


def sweep(case: dict[str, Any], parameter: str, values: tuple[float, ...]) -> Any:
    sweeps = [{"parameter": parameter, "values": list(values)}]
    finding: Any = lotwise.analyze("sensitivity", case, sweeps=sweeps)
    return finding.sweeps[0].points


def with_downtime() -> dict[str, Any]:
    """The same capacity, stated as nominal minutes less downtime."""
    case = brake()
    line = case["machines"][0]
    pairs = zip(line["capacity_minutes"], published.NOMINAL_MINUTES, strict=True)
    line["downtime_share"] = [1 - actual / nominal for actual, nominal in pairs]
    line["capacity_minutes"] = list(published.NOMINAL_MINUTES)
    return case
