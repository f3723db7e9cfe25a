import json
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import pytest
from sqlalchemy import func, select, text

from app.store.endings import Ending, failure
from app.store.leases import LeaseLost, LeaseStore
from app.store.tables import Base, JobStatus
from tests.app.store.fixtures import add_job, changed, plan_document

SUCCESS = Ending(JobStatus.SUCCEEDED, plan_document(10, "gap_reached"))


def batch_plan(paper_cost, cost, paths=1, margin=0) -> str:
    """A plan so far whose schedule was chosen for its outlook's cost."""
    outlook = {"cost": cost, "low": cost - margin, "high": cost + margin, "paths": paths}
    outlook |= {"lower_bound": None, "costs": {"holding": cost}, "fill_rate": {"B": 0.8}}
    added = {"objective": "outlook.cost", "outlook": outlook | {"orders": []}}
    return json.dumps(json.loads(plan_document(paper_cost)) | added)


@pytest.fixture
def lapsing(database, settings):
    """Gives leases that have already run out."""
    return LeaseStore(database, changed(settings, lease_seconds=-1))


def test_one_of_many_claims_wins(jobs, leases):
    job_id = add_job(jobs)
    with ThreadPoolExecutor(8) as pool:
        claims = list(pool.map(leases.claim, [job_id] * 8))
    assert sum(claim is not None for claim in claims) == 1
    assert jobs.get(job_id).attempts == 1


def test_a_renewed_lease_is_not_swept(jobs, leases, lapsing):
    leases.renew(lapsing.claim(add_job(jobs)))
    assert leases.recover_lapsed() == []


def test_a_worker_that_wakes_after_its_lease_cannot_write(jobs, leases, lapsing):
    job_id = add_job(jobs)
    stale = lapsing.claim(job_id)
    assert leases.recover_lapsed() == [job_id]
    leases.claim(job_id)
    with pytest.raises(LeaseLost):
        leases.renew(stale, best_so_far=plan_document(5))
    with pytest.raises(LeaseLost):
        leases.finish(stale, SUCCESS)
    with pytest.raises(LeaseLost):
        leases.hand_back(stale)
    job = jobs.get(job_id)
    assert (job.status, job.attempts, jobs.result(job_id)) == ("running", 2, None)


def test_attempts_are_bounded(jobs, lapsing):
    job_id = add_job(jobs)
    while lapsing.claim(job_id):
        lapsing.recover_lapsed()
    job = jobs.get(job_id)
    assert (job.status, job.attempts, job.error_code) == ("failed", 3, "attempts_exhausted")


def test_handing_back_costs_no_attempt(jobs, leases):
    job_id = add_job(jobs)
    leases.hand_back(leases.claim(job_id))
    job = jobs.get(job_id)
    assert (job.status, job.attempts, job.sent_at) == ("queued", 0, None)


def test_a_cancel_outlives_a_lost_worker(jobs, lapsing):
    job_id = add_job(jobs)
    lapsing.claim(job_id)
    jobs.request_cancel(job_id)
    lapsing.recover_lapsed()
    assert jobs.get(job_id).status == "canceled"


def test_a_retry_does_not_replace_a_better_plan(jobs, leases):
    job_id = add_job(jobs)
    first = leases.claim(job_id)
    leases.renew(first, best_so_far=plan_document(20))
    leases.abandon(first, "it crashed")
    leases.finish(leases.claim(job_id), Ending(JobStatus.CANCELED, plan_document(30, "canceled")))
    result = json.loads(jobs.result(job_id))
    assert (result["expected_cost"], result["stop_reason"]) == (20, "canceled")
    assert jobs.get(job_id).best_cost == 20


@pytest.mark.parametrize(
    ("first", "second", "is_replaced"),
    [
        (batch_plan(10, 50), batch_plan(20, 40), True),
        (batch_plan(20, 40), batch_plan(10, 50), False),
        (batch_plan(10, 40, 20, 9), batch_plan(10, 42, 20, 9), False),
        (batch_plan(10, 40, 20, 9), batch_plan(10, 42, 500, 1), True),
        (batch_plan(10, 40, 20, 9), batch_plan(10, 60, 500, 1), False),
        (plan_document(10), batch_plan(20, 40), True),
    ],
    ids=["cheaper", "dearer", "same futures", "by chance", "clearly dearer", "earlier release"],
)
def test_plans_of_batches_are_ranked_by_their_outlook(jobs, leases, first, second, is_replaced):
    lease = leases.claim(add_job(jobs))
    for document in (first, second):
        leases.renew(lease, best_so_far=document)
    assert jobs.result(lease.job_id) == (second if is_replaced else first)


def test_a_failed_job_has_no_result(jobs, leases):
    lease = leases.claim(add_job(jobs))
    leases.renew(lease, best_so_far=plan_document(20))
    leases.finish(lease, failure("internal_error", "It broke."))
    assert jobs.result(lease.job_id) is None
    assert not jobs.get(lease.job_id).has_result


def test_a_cancel_racing_with_completion_ends_the_job_once(jobs, leases):
    def finish(lease):
        with suppress(LeaseLost):
            leases.finish(lease, SUCCESS)

    with ThreadPoolExecutor(2) as pool:
        for _ in range(10):
            lease = leases.claim(add_job(jobs))
            leases.renew(lease, best_so_far=plan_document(20))
            for race in [pool.submit(finish, lease), pool.submit(jobs.force_cancel, lease.job_id)]:
                race.result()
            cost = json.loads(jobs.result(lease.job_id))["expected_cost"]
            assert (jobs.get(lease.job_id).status, cost) in {("succeeded", 10), ("canceled", 20)}


def test_a_plan_can_be_read_with_sql(database, jobs, leases):
    leases.finish(leases.claim(add_job(jobs)), SUCCESS)
    with database.transaction() as session:
        schedule = session.execute(
            text(
                "SELECT machine, period, position, product, changeover_minutes, quantity_mean "
                "FROM schedule_entries ORDER BY period_number, position"
            )
        ).all()
        kpis = session.execute(
            text("SELECT name, machine, product, period, value FROM kpi_values ORDER BY line")
        ).all()
    assert schedule == [("line", "May", 1, "007", 0, 5), ("line", "May", 2, "B", 30, 5)]
    assert kpis == [
        ("expected_cost", None, None, None, 10),
        ("lower_bound", None, None, None, 1),
        ("gap", None, None, None, 0.9),
        ("costs.holding", None, None, None, 10),
        ("fill_rate", None, "B", None, 0.9),
        ("load.utilization", "line", None, "May", 0.5),
    ]


def test_an_outlook_can_be_read_with_sql(database, jobs, leases):
    lease = leases.claim(add_job(jobs))
    leases.finish(lease, Ending(JobStatus.SUCCEEDED, batch_plan(10, 40, 20, 9)))
    query = "SELECT name, product, value FROM kpi_values WHERE name LIKE 'outlook.%' ORDER BY line"
    with database.transaction() as session:
        assert session.execute(text(query)).all() == [
            ("outlook.cost", None, 40),
            ("outlook.low", None, 31),
            ("outlook.high", None, 49),
            ("outlook.paths", None, 20),
            ("outlook.costs.holding", None, 40),
            ("outlook.fill_rate", "B", 0.8),
        ]
    job = jobs.get(lease.job_id)
    assert (job.best_cost, jobs.outlook_costs([job])) == (10, {job.id: 40})


def test_delete_leaves_no_row_behind(database, jobs, leases):
    lease = leases.claim(add_job(jobs))
    leases.finish(lease, SUCCESS)
    assert jobs.delete(lease.job_id)
    with database.transaction() as session:
        for table in Base.metadata.sorted_tables:
            assert session.scalar(select(func.count()).select_from(table)) == 0
