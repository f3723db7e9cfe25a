"""The outage tests are only as good as these servers' stop and start."""

import pytest
import redis
import sqlalchemy


def test_postgres_keeps_its_data_over_an_outage(postgres_server):
    engine = sqlalchemy.create_engine(
        postgres_server.create_database(), poolclass=sqlalchemy.NullPool
    )
    with engine.begin() as connection:
        connection.exec_driver_sql("CREATE TABLE kept AS SELECT 7 AS number")

    postgres_server.stop()
    try:
        with pytest.raises(sqlalchemy.exc.OperationalError):
            engine.connect()
    finally:
        postgres_server.start()

    with engine.connect() as connection:
        assert connection.exec_driver_sql("SELECT number FROM kept").scalar() == 7


def test_redis_loses_its_data_in_an_outage(redis_server):
    with redis.Redis.from_url(redis_server.url) as client:
        client.set("message", "lost")

    redis_server.stop()
    redis_server.start()

    with redis.Redis.from_url(redis_server.url) as client:
        assert client.get("message") is None
