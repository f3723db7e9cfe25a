import os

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
        ("LOTWISE_DATABASE_URL", "sqlite://s3cret/plans.db"),
        ("LOTWISE_DATABASE_URL", "sqlite:///plans.db?timeout=s3cret"),
        ("LOTWISE_DATABASE_URL", "postgres://me:p@s3cret@db/plans"),
        ("LOTWISE_DATABASE_URL", "postgres://me:p@s3cret/x@db/plans"),
        ("LOTWISE_DATABASE_URL", "postgres://me:p@s3cret?x@db"),
        ("LOTWISE_DATABASE_URL", "postgres://me:p@x?s3cret=y@db/plans"),
        ("LOTWISE_DATABASE_URL", "postgres://db:5432/plans?password=p@s3cret"),
        ("LOTWISE_DATABASE_URL", "postgres://me:s3cret@db/plans?prepare_threshold=0"),
        ("LOTWISE_DATABASE_URL", "postgres://me:s3cret@db/plans?port=x"),
        ("LOTWISE_DATABASE_URL", "postgres://me:s3cret@db:99999/plans"),
        ("LOTWISE_DATABASE_URL", "postgres://me:s3cret@db..test/plans"),
        ("LOTWISE_BROKER_URL", "redis://:s3cret@cache..test"),
        ("LOTWISE_BROKER_URL", "redis://me:12/s3cret@cache/0"),
        ("LOTWISE_BROKER_URL", "redis://me:p@s3cret#x@cache/0"),
        ("LOTWISE_BROKER_URL", "redis://me:p@s3cret?x@cache/0"),
        ("LOTWISE_BROKER_URL", "redis://me:p@s3cret;x@cache/0"),
        ("LOTWISE_BROKER_URL", "redis://:s3cret@cache/jobs"),
        ("LOTWISE_BROKER_URL", "redis://cache/0?s3cret=1"),
        ("LOTWISE_BROKER_URL", "redis://cache/0?socket_timeout=s3cret"),
        ("LOTWISE_BROKER_URL", "redis://cache/0?socket_timeout=0"),
        ("LOTWISE_BROKER_URL", "rediss://cache/0?ssl_cert_reqs=s3cret"),
        ("LOTWISE_BROKER_URL", "rediss://cache/0?ssl_keyfile=s3cret"),
        ("LOTWISE_ROOT_PATH", "lotwise"),
        ("LOTWISE_ROOT_PATH", "https://me:s3cret@plant.test/lotwise"),
        ("LOTWISE_ROOT_PATH", "//plant.test"),
        ("LOTWISE_ROOT_PATH", "/a/../b"),
        ("LOTWISE_ROOT_PATH", "/a'b"),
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


@pytest.mark.parametrize(
    "url",
    [
        "me@corp:p/a?s#s@db/plans",
        "me:pass@db/plans@2027",
        "me:pass@db:5432/plans?sslrootcert=/home/me@corp/ca.pem&sslmode=verify-full",
        "me@/plans?host=/run/postgresql",
        "me@/plans?host=first:5432&host=second:5433",
        "me:pass@[::1]:5432/plans",
    ],
)
def test_an_unusual_but_clear_database_url_keeps_its_meaning(url):
    settings = Settings.from_env({"LOTWISE_DATABASE_URL": f"postgresql://{url}"})
    assert make_url(settings.database_url) == make_url(f"postgresql+psycopg://{url}")


@pytest.mark.parametrize(("text", "path"), [("", ""), ("/", ""), ("/a.b/c-d/", "/a.b/c-d")])
def test_the_root_path_has_no_last_slash(text, path):
    assert Settings.from_env({"LOTWISE_ROOT_PATH": text}).root_path == path


DEFAULTS = {
    "worker_concurrency": 2,
    "threads": None,
    "max_attempts": 3,
    "max_queued_jobs": 1000,
    "memory_limit_mb": 8192,
    "retention_days": None,
    "webhook_attempts": 10,
    "lease_seconds": 20,
    "sweep_seconds": 2,
    "resend_seconds": 10,
    "overrun_seconds": 5,
    "webhook_retry_seconds": 5,
    "webhook_timeout_seconds": 15,
}


@pytest.fixture
def read(monkeypatch):
    """Reads the settings from the process's own environment, with these variables set."""
    for name in [name for name in os.environ if name.upper().startswith("LOTWISE_")]:
        monkeypatch.delenv(name)

    def read(**variables):
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        return Settings.from_env()

    return read


@pytest.mark.parametrize(("name", "default"), DEFAULTS.items())
def test_each_number_has_its_default_its_variable_and_its_error(read, name, default):
    variable = f"LOTWISE_{name.upper()}"
    assert getattr(read(), name) == getattr(read(**{variable: " "}), name) == default
    assert getattr(read(**{variable: " 07\n"}), name) == 7
    is_duration = name.endswith("_seconds")
    expected = "number of seconds above 0 and at most 86400" if is_duration else "whole number"
    for text in ("0", "-1", "null", "inf", "86401" if is_duration else "2.0"):
        with pytest.raises(SettingsError, match=f"^{variable} must be a {expected}.*'{text}'"):
            read(**{variable: text})


def test_the_released_spellings_are_read(read, tmp_path):
    settings = read(
        HOME=str(tmp_path),
        LOTWISE_DATA_DIR="~/plans",
        LOTWISE_threads="3",
        LOTWISE_SWEEP_SECONDS="5e-1",
        LOTWISE_BROKER_URL=" rediss://:s3cret@cache/1 ",
        LOTWISE_WEBHOOK_HOSTS="[::1], erp.test:443 10.0.0.0/8",
        LOTWISE_ERP_SECRET="belongs to another command",
    )
    assert settings.data_dir == tmp_path.resolve() / "plans"
    assert (settings.threads, settings.sweep_seconds) == (3, 0.5)
    assert (settings.broker_url, settings.embedded) == ("rediss://:s3cret@cache/1", False)
    assert len(settings.webhook_hosts.entries) == 3
    assert "s3cret" not in f"{settings} {settings!r}"


def test_given_variables_hide_those_of_the_process(read):
    assert read(LOTWISE_THREADS="3").threads == 3
    assert Settings.from_env({}).threads is None
