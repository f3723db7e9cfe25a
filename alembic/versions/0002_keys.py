"""Add API keys, and an index for listing jobs by status."""

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    op.create_table(
        "api_keys",
        sa.Column("digest", sa.String(64), nullable=False),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("prefix", sa.Text, nullable=False),
        sa.Column("read_only", sa.Boolean, nullable=False),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("revoked_at", sa.DateTime(timezone=True)),
        sa.PrimaryKeyConstraint("digest", name="pk_api_keys"),
    )
    in_use = sa.text("revoked_at IS NULL")
    op.create_index(
        "ix_api_keys_by_name",
        "api_keys",
        ["name"],
        unique=True,
        sqlite_where=in_use,
        postgresql_where=in_use,
    )
    op.create_index(
        "ix_jobs_by_parent_and_status", "jobs", ["parent_id", "status", "created_at", "id"]
    )


def downgrade() -> None:
    op.drop_index("ix_jobs_by_parent_and_status", "jobs")
    op.drop_table("api_keys")
