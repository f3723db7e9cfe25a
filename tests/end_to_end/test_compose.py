"""The commands of docker-compose.yml, run as plain processes on Postgres and Redis."""

import re
from functools import partial

import pytest
import yaml

from app.settings import Settings
from tests.end_to_end import plans
from tests.end_to_end.client import Service
from tests.support.commands import PROJECT_DIR, press_ctrl_c
from tests.support.plants import slow_plant
from tests.support.waiting import PATIENCE_SECONDS, wait_for


@pytest.fixture(scope="module")
def services() -> dict:
    return yaml.safe_load((PROJECT_DIR / "docker-compose.yml").read_text())["services"]


def default_of(value: str) -> str:
    return re.sub(r"\$\{\w+:-(.*)\}", r"\1", value)


def test_two_workers_share_the_jobs(sandbox, services, postgres_server, redis_server):
    redis_server.flush()
    database_address = postgres_server.create_database().partition("@")[2]

    def settings_of(service: str) -> dict[str, str]:
        """The file's own environment, with our servers in place of its containers."""
        environment = services[service]["environment"]
        return {
            "LOTWISE_WORKER_CONCURRENCY": "1",
            "LOTWISE_THREADS": "1",
            **{
                name: default_of(value)
                .replace("postgres:5432/lotwise", database_address)
                .replace("redis:6379", f"127.0.0.1:{redis_server.port}")
                for name, value in environment.items()
                if value is not None
            },
        }

    migration = sandbox.run(*services["migrate"]["command"], settings=settings_of("migrate"))
    assert migration.returncode == 0, migration.stderr
    refusal = sandbox.run(*services["api"]["command"], "--port", "0", settings=settings_of("api"))
    assert refusal.returncode == 1
    assert "lotwise keys create" in refusal.stderr
    key = sandbox.run(
        "lotwise", "keys", "create", "erp", settings=settings_of("api")
    ).stdout.strip()
    workers = [
        sandbox.start(services["worker"]["command"], f"worker-{number}", settings_of("worker"))
        for number in (1, 2)
    ]
    # The last --host and --port win. They stand in for the file's port mapping.
    api_command = [*services["api"]["command"], "--host", "127.0.0.1"]
    api = Service(sandbox, api_command, settings_of("api"), key)
    assert api.request("GET", "/v1/jobs", headers={"Authorization": ""}).status_code == 401
    for name in ("api", "worker"):
        _, *check = services[name]["healthcheck"]["test"]
        check = [part.replace(":8000", f":{api.port}") for part in check]
        run_check = partial(sandbox.run, *check, settings=settings_of(name))
        wait_for(lambda run=run_check: run().returncode == 0, f"the {name} to be healthy")

    # While one worker is held by this job, only the other can solve the example.
    slow_job = api.submit(slow_plant())
    api.wait_for_plan(slow_job)
    plans.assert_is_brake_plan(api.final_result(api.submit(plans.brake_example())))
    assert api.status(slow_job) == "running"

    assert press_ctrl_c(api.process) == 0
    for worker in workers:
        worker.terminate()
    assert [worker.wait(timeout=PATIENCE_SECONDS) for worker in workers] == [0, 0]
    assert sandbox.processes() == []
    assert not (sandbox.directory / "data" / "lotwise.db").exists()


def test_every_setting_reaches_every_container(services):
    variables = {f"LOTWISE_{name.upper()}" for name in Settings.model_fields}
    for file in (*PROJECT_DIR.glob("app/logs/*.py"), *PROJECT_DIR.glob("worker/**/*.py")):
        variables.update(re.findall(r"LOTWISE_[A-Z_]+", file.read_text()))
    assert "LOTWISE_LOG_LEVEL" in variables
    # Only the embedded mode has a data directory.
    variables.remove("LOTWISE_DATA_DIR")

    for service in ("api", "worker", "migrate"):
        passed = {
            name
            for name, value in services[service]["environment"].items()
            if value is None or value.startswith(f"${{{name}:-")
        }
        assert passed == variables


def test_only_the_api_is_published_and_only_on_loopback(services):
    published = {name: service["ports"] for name, service in services.items() if "ports" in service}

    assert list(published) == ["api"]
    assert {port.partition(":")[0] for port in published["api"]} == {"127.0.0.1"}


def test_the_password_has_no_default(services):
    password = services["postgres"]["environment"]["POSTGRES_PASSWORD"]

    assert password.startswith("${POSTGRES_PASSWORD:?")
    for name in ("api", "worker", "migrate"):
        assert services[name]["environment"]["PGPASSWORD"] == password
