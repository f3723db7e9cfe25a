"""The tables. Every change here needs a migration in alembic/versions."""

from datetime import UTC, datetime
from enum import StrEnum

from sqlalchemy import (
    DateTime,
    Dialect,
    Double,
    Enum,
    ForeignKey,
    Index,
    MetaData,
    String,
    Text,
    TypeDecorator,
    select,
    text,
)
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column


class JobStatus(StrEnum):
    """Where a job stands. `succeeded`, `failed` and `canceled` are final."""

    QUEUED = "queued"
    RUNNING = "running"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELED = "canceled"


class UtcDateTime(TypeDecorator[datetime]):
    """A UTC timestamp. SQLite stores no zone, and Postgres answers in the session's."""

    impl = DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return None if value is None else value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        if value is None:
            return None
        return value.astimezone(UTC) if value.tzinfo else value.replace(tzinfo=UTC)


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_name)s",
        }
    )
    type_annotation_map = {  # noqa: RUF012
        str: Text,
        float: Double,
        datetime: UtcDateTime,
        StrEnum: Enum(
            StrEnum,
            native_enum=False,
            length=16,
            values_callable=lambda statuses: [status.value for status in statuses],
        ),
    }


class JobRow(Base):
    """A job's state. Large documents are in other tables, so that polls and lists stay cheap."""

    __tablename__ = "jobs"
    __table_args__ = (
        Index("ix_jobs_by_status", "status", "created_at", "id"),
        Index("ix_jobs_by_parent", "parent_id", "created_at", "id"),
        Index("ix_jobs_by_parent_and_status", "parent_id", "status", "created_at", "id"),
        Index("ix_jobs_by_external_ref", "parent_id", "external_ref", "created_at", "id"),
    )

    id: Mapped[str] = mapped_column(String(36), primary_key=True)
    kind: Mapped[str]
    status: Mapped[JobStatus]
    name: Mapped[str | None]
    external_ref: Mapped[str | None]
    time_limit_seconds: Mapped[float]
    idempotency_key: Mapped[str | None] = mapped_column(unique=True)
    request_digest: Mapped[str | None]
    # No foreign key: a job outlives its plant, and still says where its input came from.
    plant_id: Mapped[str | None] = mapped_column(String(36))
    plant_revision: Mapped[int | None]

    created_at: Mapped[datetime]
    started_at: Mapped[datetime | None]
    finished_at: Mapped[datetime | None]
    cancel_requested: Mapped[bool] = mapped_column(default=False)
    error_code: Mapped[str | None]
    error_message: Mapped[str | None]

    # When the broker last took a message for this job; null if it needs a new one.
    sent_at: Mapped[datetime | None]
    attempts: Mapped[int] = mapped_column(default=0)
    lease_token: Mapped[str | None]
    lease_expires_at: Mapped[datetime | None]

    has_result: Mapped[bool] = mapped_column(default=False)
    best_cost: Mapped[float | None]
    lower_bound: Mapped[float | None]
    gap: Mapped[float | None]
    elapsed_seconds: Mapped[float | None]

    # An analysis has a chunk count, and its chunks have a parent. See `chunks`.
    parent_id: Mapped[str | None] = mapped_column(ForeignKey("jobs.id", ondelete="CASCADE"))
    priority: Mapped[int] = mapped_column(default=0)  # the lowest runs first
    chunk_count: Mapped[int | None]
    chunks_done: Mapped[int] = mapped_column(default=0)


AWAITS_WORKER = (JobRow.status == JobStatus.QUEUED) & JobRow.chunk_count.is_(None)
NEXT_TO_RUN = select(JobRow.id).where(AWAITS_WORKER).order_by(JobRow.priority, JobRow.created_at)


class _PartOfJob:
    job_id: Mapped[str] = mapped_column(
        ForeignKey("jobs.id", ondelete="CASCADE"), primary_key=True, sort_order=-1
    )


class RequestRow(_PartOfJob, Base):
    """The input that a job solves, as JSON."""

    __tablename__ = "job_requests"

    document: Mapped[str]


class ResultRow(_PartOfJob, Base):
    """A job's result, or its best so far, as JSON."""

    __tablename__ = "job_results"

    expected_cost: Mapped[float | None]
    document: Mapped[str]


class ScheduleRow(_PartOfJob, Base):
    """One product in a machine's sequence for a period. Position 1 is the setup carried in."""

    __tablename__ = "schedule_entries"

    machine: Mapped[str] = mapped_column(primary_key=True)
    period_number: Mapped[int] = mapped_column(primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    period: Mapped[str]
    product: Mapped[str]
    changeover_minutes: Mapped[float]
    quantity_mean: Mapped[float]
    quantity_p10: Mapped[float]
    quantity_p90: Mapped[float]


class KpiRow(_PartOfJob, Base):
    """One figure of a plan. Machine, product and period are null where they do not apply."""

    __tablename__ = "kpi_values"

    line: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    machine: Mapped[str | None]
    product: Mapped[str | None]
    period: Mapped[str | None]
    value: Mapped[float]


class PlantRow(Base):
    """A stored plant, with the number and name of its newest revision."""

    __tablename__ = "plants"
    __table_args__ = (Index("ix_plants_by_age", "created_at", "id"),)

    id: Mapped[str] = mapped_column(String(36), primary_key=True)
    revision: Mapped[int]
    name: Mapped[str | None]
    created_at: Mapped[datetime]
    updated_at: Mapped[datetime]


class PlantRevisionRow(Base):
    """A plant as it was once stored, as JSON."""

    __tablename__ = "plant_revisions"

    plant_id: Mapped[str] = mapped_column(
        ForeignKey("plants.id", ondelete="CASCADE"), primary_key=True
    )
    revision: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str | None]
    created_at: Mapped[datetime]
    document: Mapped[str]


class KeyRow(Base):
    """An API key. Only its SHA-256 digest and its first characters are stored."""

    __tablename__ = "api_keys"
    __table_args__ = (
        Index(
            "ix_api_keys_by_name",
            "name",
            unique=True,
            sqlite_where=text("revoked_at IS NULL"),
            postgresql_where=text("revoked_at IS NULL"),
        ),
    )

    digest: Mapped[str] = mapped_column(String(64), primary_key=True)
    name: Mapped[str]
    prefix: Mapped[str]
    read_only: Mapped[bool]
    created_at: Mapped[datetime]
    revoked_at: Mapped[datetime | None]
