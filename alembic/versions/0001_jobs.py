"""Create jobs, with their requests, results, schedules and KPIs."""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "jobs",
        sa.Column("id", sa.String(36), nullable=False),
        sa.Column("kind", sa.Text, nullable=False),
        sa.Column("status", sa.String(16), nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("external_ref", sa.Text),
        sa.Column("time_limit_seconds", sa.Double, nullable=False),
        sa.Column("idempotency_key", sa.Text),
        sa.Column("request_digest", sa.Text),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("started_at", sa.DateTime(timezone=True)),
        sa.Column("finished_at", sa.DateTime(timezone=True)),
        sa.Column("cancel_requested", sa.Boolean, nullable=False),
        sa.Column("error_code", sa.Text),
        sa.Column("error_message", sa.Text),
        sa.Column("sent_at", sa.DateTime(timezone=True)),
        sa.Column("attempts", sa.Integer, nullable=False),
        sa.Column("lease_token", sa.Text),
        sa.Column("lease_expires_at", sa.DateTime(timezone=True)),
        sa.Column("has_result", sa.Boolean, nullable=False),
        sa.Column("best_cost", sa.Double),
        sa.Column("lower_bound", sa.Double),
        sa.Column("gap", sa.Double),
        sa.Column("elapsed_seconds", sa.Double),
        sa.Column("parent_id", sa.String(36)),
        sa.Column("priority", sa.Integer, nullable=False),
        sa.Column("chunk_count", sa.Integer),
        sa.Column("chunks_done", sa.Integer, nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_jobs"),
        sa.ForeignKeyConstraint(
            ["parent_id"], ["jobs.id"], name="fk_jobs_parent_id", ondelete="CASCADE"
        ),
        sa.UniqueConstraint("idempotency_key", name="uq_jobs_idempotency_key"),
    )
    op.create_index("ix_jobs_by_parent", "jobs", ["parent_id", "created_at", "id"])
    op.create_index("ix_jobs_by_status", "jobs", ["status", "created_at", "id"])

    _create_part_of_job("job_requests", sa.Column("document", sa.Text, nullable=False))
    _create_part_of_job(
        "job_results",
        sa.Column("expected_cost", sa.Double),
        sa.Column("document", sa.Text, nullable=False),
    )
    _create_part_of_job(
        "schedule_entries",
        sa.Column("machine", sa.Text, nullable=False),
        sa.Column("period_number", sa.Integer, nullable=False),
        sa.Column("position", sa.Integer, nullable=False),
        sa.Column("period", sa.Text, nullable=False),
        sa.Column("product", sa.Text, nullable=False),
        sa.Column("changeover_minutes", sa.Double, nullable=False),
        sa.Column("quantity_mean", sa.Double, nullable=False),
        sa.Column("quantity_p10", sa.Double, nullable=False),
        sa.Column("quantity_p90", sa.Double, nullable=False),
        key=("machine", "period_number", "position"),
    )
    _create_part_of_job(
        "kpi_values",
        sa.Column("line", sa.Integer, nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("machine", sa.Text),
        sa.Column("product", sa.Text),
        sa.Column("period", sa.Text),
        sa.Column("value", sa.Double, nullable=False),
        key=("line",),
    )


def downgrade() -> None:
    for table in ("kpi_values", "schedule_entries", "job_results", "job_requests", "jobs"):
        op.drop_table(table)


def _create_part_of_job(
    table: str, *columns: sa.schema.SchemaItem, key: tuple[str, ...] = ()
) -> None:
    op.create_table(
        table,
        sa.Column("job_id", sa.String(36), nullable=False),
        *columns,
        sa.PrimaryKeyConstraint("job_id", *key, name=f"pk_{table}"),
        sa.ForeignKeyConstraint(
            ["job_id"], ["jobs.id"], name=f"fk_{table}_job_id", ondelete="CASCADE"
        ),
    )
