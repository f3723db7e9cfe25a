"""Add stored plants, a job's link to one, and an index for finding jobs by reference."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "plants",
        sa.Column("id", sa.String(36), nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("updated_at", sa.DateTime(timezone=True), nullable=False),
        sa.PrimaryKeyConstraint("id", name="pk_plants"),
    )
    op.create_index("ix_plants_by_age", "plants", ["created_at", "id"])
    op.create_table(
        "plant_revisions",
        sa.Column("plant_id", sa.String(36), nullable=False),
        sa.Column("revision", sa.Integer, nullable=False),
        sa.Column("name", sa.Text),
        sa.Column("created_at", sa.DateTime(timezone=True), nullable=False),
        sa.Column("document", sa.Text, nullable=False),
        sa.PrimaryKeyConstraint("plant_id", "revision", name="pk_plant_revisions"),
        sa.ForeignKeyConstraint(
            ["plant_id"], ["plants.id"], name="fk_plant_revisions_plant_id", ondelete="CASCADE"
        ),
    )
    op.add_column("jobs", sa.Column("plant_id", sa.String(36)))
    op.add_column("jobs", sa.Column("plant_revision", sa.Integer))
    op.create_index(
        "ix_jobs_by_external_ref", "jobs", ["parent_id", "external_ref", "created_at", "id"]
    )


def downgrade() -> None:
    op.drop_index("ix_jobs_by_external_ref", "jobs")
    op.drop_column("jobs", "plant_revision")
    op.drop_column("jobs", "plant_id")
    op.drop_table("plant_revisions")
    op.drop_table("plants")
