"""A page of jobs is read from an index in order, so its cost does not grow with the table."""

import re

from sqlalchemy import event, text

from app.store.tables import JobStatus

FILL = """
WITH RECURSIVE numbers(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM numbers WHERE n < 100000)
INSERT INTO jobs (id, kind, status, created_at, time_limit_seconds, cancel_requested, attempts,
    has_result, priority, chunks_done, external_ref)
SELECT CAST(n AS TEXT), 'plan', CASE WHEN n < 100 THEN 'failed' ELSE 'succeeded' END, {moment}, 60,
    FALSE, 1, FALSE, 0, 0, CAST(n / 10 AS TEXT)
FROM numbers
"""
MOMENTS = {"sqlite": "datetime(n, 'unixepoch')", "postgresql": "to_timestamp(n)"}
EXPLAIN = {"sqlite": "EXPLAIN QUERY PLAN", "postgresql": "EXPLAIN ANALYZE"}


def test_no_page_sorts_or_scans_100_000_jobs(database, jobs):
    dialect, queries = database.engine.dialect.name, []
    with database.transaction() as session:
        session.execute(text(FILL.format(moment=MOMENTS[dialect])))
        if dialect == "postgresql":
            session.execute(text("ANALYZE jobs"))  # as autovacuum would
    newest = jobs.page(1)[0]

    @event.listens_for(database.engine, "before_cursor_execute")
    def note_query(_connection, _cursor, statement, parameters, *_):
        queries.append((statement, parameters))

    statuses = None, JobStatus.SUCCEEDED, JobStatus.FAILED, JobStatus.QUEUED
    for status, reference in [*((status, None) for status in statuses), (None, "7")]:
        for before in (None, (newest.created_at, newest.id)):
            jobs.page(51, status=status, external_ref=reference, before=before)
            statement, parameters = queries[-1]
            with database.engine.connect() as connection:
                steps = connection.exec_driver_sql(f"{EXPLAIN[dialect]} {statement}", parameters)
                plan = "\n".join(step[-1] for step in steps)
            assert "ix_jobs_by_" in plan, plan
            assert reference is None or "ix_jobs_by_external_ref" in plan, plan
            if dialect == "sqlite":
                assert "SCAN" not in plan and "B-TREE" not in plan, plan
                assert ("status=?" in plan) == (status is not None), plan
            else:
                touched = re.findall(r"(?:actual \S+ rows=|Removed by Filter: )(\d+)", plan)
                assert max(map(int, touched)) < 200, plan
