"""Keeps a job's best result. Callers hold the lock on the job's row."""

import json

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from app.store.plan_rows import Json, insert_plan_rows
from app.store.tables import JobRow, JobStatus, ResultRow

# One plan priced twice differs by the solver's tolerance.
_SAME_COST_SHARE = 1e-7
_STOP_REASONS = {JobStatus.CANCELED: "canceled", JobStatus.SUCCEEDED: "time_limit"}


def keep(session: Session, job: JobRow, document: str, *, even_if_worse: bool = False) -> None:
    """Store a result, unless an earlier attempt left a cheaper one."""
    result = json.loads(document)
    if not even_if_worse and _is_worse(session, job, result):
        return
    cost = result.get("expected_cost")
    session.execute(delete(ResultRow).where(ResultRow.job_id == job.id))
    session.add(ResultRow(job_id=job.id, expected_cost=cost, document=document))
    job.has_result = True


def make_final(session: Session, job: JobRow) -> None:
    """Make the kept result of a job that has just ended its final one."""
    kept = session.get(ResultRow, job.id)
    if kept is None:
        return
    if job.status == JobStatus.FAILED:
        # An ERP that only asks for the result must not mistake a failed job for a finished one.
        session.delete(kept)
        job.has_result = False
        return
    result = json.loads(kept.document)
    if result.get("stop_reason") == "running":
        result["stop_reason"] = _STOP_REASONS[job.status]
        kept.document = json.dumps(result, separators=(",", ":"))
    if "lots" in result:
        job.best_cost = result["expected_cost"]
        job.lower_bound = result["lower_bound"]
        job.gap = result["gap"]
        insert_plan_rows(session, job.id, result)


def _is_worse(session: Session, job: JobRow, result: Json) -> bool:
    """By the cost for which the schedule was chosen."""
    own = ResultRow.job_id == job.id
    if result.get("objective") != "outlook.cost":
        kept_cost = session.scalar(select(ResultRow.expected_cost).where(own))
        return _exceeds(result.get("expected_cost"), kept_cost)
    document = session.scalar(select(ResultRow.document).where(own))
    new, kept = result["outlook"], json.loads(document or "{}").get("outlook")
    if kept is None:
        return False
    if new["paths"] == kept["paths"]:
        return _exceeds(new["cost"], kept["cost"])
    # On other futures, a plan can look dearer by chance.
    return _exceeds(new["low"], kept["high"])


def _exceeds(cost: float | None, kept_cost: float | None) -> bool:
    if cost is None or kept_cost is None:
        return False
    return cost > kept_cost + _SAME_COST_SHARE * abs(kept_cost)
