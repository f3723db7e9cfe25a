"""Let a job have chunks, which are jobs themselves."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    # One statement for both databases. Rebuilding the table on SQLite would cascade to its parts.
    op.execute(
        "ALTER TABLE jobs ADD COLUMN parent_id VARCHAR(36) "
        "CONSTRAINT fk_jobs_parent_id REFERENCES jobs (id) ON DELETE CASCADE"
    )
    op.add_column("jobs", sa.Column("priority", sa.Integer, nullable=False, server_default="0"))
    op.add_column("jobs", sa.Column("chunk_count", sa.Integer))
    op.add_column("jobs", sa.Column("chunks_done", sa.Integer, nullable=False, server_default="0"))
    op.create_index("ix_jobs_by_parent", "jobs", ["parent_id", "created_at", "id"])


def downgrade() -> None:
    op.drop_index("ix_jobs_by_parent", "jobs")
    for column in ("chunks_done", "chunk_count", "priority", "parent_id"):
        op.drop_column("jobs", column)
