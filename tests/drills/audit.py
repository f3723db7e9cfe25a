"""A table that triggers fill with each change of a job's status, whichever process makes it."""

from typing import Any

from sqlalchemy import Engine, Row, text

FINAL = ("succeeded", "failed", "canceled")

_COLUMNS = "job_id TEXT, parent_id TEXT, was TEXT, became TEXT, attempts INTEGER"
_CHANGED = "OLD.status <> NEW.status OR OLD.finished_at <> NEW.finished_at"
_RECORD = """INSERT INTO audit (job_id, parent_id, was, became, attempts)
    VALUES (NEW.id, NEW.parent_id, OLD.status, NEW.status, NEW.attempts);"""
_TRIGGER = f"CREATE TRIGGER audit AFTER UPDATE ON jobs FOR EACH ROW WHEN ({_CHANGED})"
_STATEMENTS = {
    "sqlite": (
        f"CREATE TABLE audit (step INTEGER PRIMARY KEY, {_COLUMNS})",
        f"{_TRIGGER} BEGIN {_RECORD} END",
    ),
    "postgresql": (
        f"CREATE TABLE audit (step SERIAL PRIMARY KEY, {_COLUMNS})",
        "CREATE FUNCTION audit() RETURNS trigger LANGUAGE plpgsql"
        f" AS $$ BEGIN {_RECORD} RETURN NULL; END $$",
        f"{_TRIGGER} EXECUTE FUNCTION audit()",
    ),
}


class Audit:
    def __init__(self, engine: Engine) -> None:
        self._engine = engine
        with engine.begin() as connection:
            for statement in _STATEMENTS[engine.dialect.name]:
                connection.exec_driver_sql(statement)

    def changes(self) -> list[Row[Any]]:
        with self._engine.connect() as connection:
            return list(connection.execute(text("SELECT * FROM audit ORDER BY step")))

    def history(self, job_id: str) -> list[str]:
        """The statuses that the job took after it was accepted."""
        return [change.became for change in self.changes() if change.job_id == job_id]

    def endings(self, job_id: str) -> int:
        return sum(status in FINAL for status in self.history(job_id))

    def changed_after_ending(self) -> set[str]:
        """The jobs and chunks that ended again or came back to life."""
        return {change.job_id for change in self.changes() if change.was in FINAL}
