"""Let leases run out without waiting for them."""

from sqlalchemy import Engine, text

from tests.support.waiting import UNREACHED_SECONDS

_A_LEASE_EARLIER = {
    "sqlite": f"datetime(lease_expires_at, '-{UNREACHED_SECONDS} seconds')",
    "postgresql": f"lease_expires_at - interval '{UNREACHED_SECONDS} seconds'",
}


def leased_jobs(engine: Engine) -> list[str]:
    """The ids of the plans and chunks that workers hold."""
    with engine.connect() as connection:
        return list(connection.scalars(text("SELECT id FROM jobs WHERE lease_token IS NOT NULL")))


def age_leases(engine: Engine, job_ids: list[str]) -> None:
    """As if a sandbox's whole lease had passed. The jobs' workers must be dead or frozen."""
    earlier = _A_LEASE_EARLIER[engine.dialect.name]
    update = text(f"UPDATE jobs SET lease_expires_at = {earlier} WHERE id = :id")
    for job_id in job_ids:
        with engine.begin() as connection:
            connection.execute(update, {"id": job_id})
