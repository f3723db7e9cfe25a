import pytest
from sqlalchemy import make_url

from app.settings import Settings, SettingsError


def test_nothing_set_means_embedded(tmp_path):
    folder = tmp_path / "50% of plans?"
    settings = Settings.from_env({"LOTWISE_DATA_DIR": str(folder), "LOTWISE_BROKER_URL": ""})
    assert settings.embedded
    assert make_url(settings.database_url).database == str(folder / "lotwise.db")


@pytest.mark.parametrize("scheme", ["postgres", "postgresql", "postgresql+psycopg"])
def test_postgres_urls_use_psycopg_and_stay_out_of_logs(scheme):
    settings = Settings.from_env({"LOTWISE_DATABASE_URL": f"{scheme}://me:s3cr%40t@db/plans"})
    assert settings.database_url == "postgresql+psycopg://me:s3cr%40t@db/plans"
    assert "s3cr" not in repr(settings)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("LOTWISE_DATABASE_URL", "mysql://me:s3cret@db/plans"),
        ("LOTWISE_DATABASE_URL", "postgres://me:s3cret@db:port/plans"),
        ("LOTWISE_DATABASE_URL", "sqlite://"),
        ("LOTWISE_BROKER_URL", "cache:6379"),
        ("LOTWISE_BROKER_URL", "redis://:s3cret@cache:port"),
        ("LOTWISE_WORKER_CONCURRENCY", "0"),
        ("LOTWISE_THREADS", "many"),
        ("LOTWISE_LEASE_SECONDS", "nan"),
        ("LOTWISE_DATA_DIR", __file__),
    ],
)
def test_a_bad_setting_is_named_without_its_password(name, value):
    with pytest.raises(SettingsError, match=name) as raised:
        Settings.from_env({name: value})
    assert "s3cret" not in str(raised.value)
