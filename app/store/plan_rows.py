"""Lays a finished plan out as rows, for those who read it with SQL."""

from collections.abc import Iterator
from typing import Any

from sqlalchemy import insert
from sqlalchemy.orm import Session

from app.store.tables import KpiRow, ScheduleRow

Json = dict[str, Any]

OUTLOOK_COST = "outlook.cost"


def insert_plan_rows(session: Session, job_id: str, result: Json) -> None:
    schedule = [{"job_id": job_id, **entry} for entry in _schedule_entries(result)]
    kpis = [{"job_id": job_id, "line": line, **kpi} for line, kpi in enumerate(_kpis(result), 1)]
    for table, rows in ((ScheduleRow, schedule), (KpiRow, kpis)):
        if rows:
            session.execute(insert(table).execution_options(render_nulls=True), rows)


def _schedule_entries(result: Json) -> Iterator[Json]:
    period_numbers = {period: number for number, period in enumerate(result["periods"], 1)}
    for lot in result["lots"]:
        yield {
            "machine": lot["machine"],
            "period_number": period_numbers[lot["period"]],
            "position": lot["position"],
            "period": lot["period"],
            "product": lot["product"],
            "changeover_minutes": lot["changeover_minutes"],
            "quantity_mean": lot["quantity"]["mean"],
            "quantity_p10": lot["quantity"]["p10"],
            "quantity_p90": lot["quantity"]["p90"],
        }


def _kpis(result: Json) -> Iterator[Json]:
    whole_plan = dict(result["kpis"])
    fill_rates, loads = whole_plan.pop("fill_rate"), whole_plan.pop("load")
    yield from _figures({n: result[n] for n in ("expected_cost", "lower_bound", "gap", "costs")})
    yield from _figures(whole_plan)
    for product, fill_rate in fill_rates.items():
        yield from _figures({"fill_rate": fill_rate}, product=product)
    for load in loads:
        yield from _figures({"load": load}, machine=load["machine"], period=load["period"])
    if outlook := result.get("outlook"):
        yield from _figures({k: v for k, v in outlook.items() if k != "fill_rate"}, "outlook.")
        for product, fill_rate in outlook["fill_rate"].items():
            yield from _figures({"fill_rate": fill_rate}, "outlook.", product=product)


def _figures(values: Json, prefix: str = "", **subject: str) -> Iterator[Json]:
    """A row for every number, named by its path, such as `costs.holding`."""
    for key, value in values.items():
        if isinstance(value, dict):
            yield from _figures(value, f"{prefix}{key}.", **subject)
        elif isinstance(value, int | float):
            unspecific = {"machine": None, "product": None, "period": None}
            yield {"name": prefix + key, "value": float(value), **unspecific, **subject}
