import socket

import pytest


@pytest.fixture
def refusing():
    """An address that is bound but not listening, so that it is this test's own and refuses."""
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{bound.getsockname()[1]}"


def test_a_busy_port_is_reported_before_anything_starts(sandbox):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        outcome = sandbox.run("lotwise", "serve", "--port", str(port))

    assert outcome.returncode == 1
    assert f"port {port} on 127.0.0.1 is in use" in outcome.stderr
    assert not (sandbox.directory / "data").exists()


@pytest.mark.parametrize("command", [["serve", "--port", "0"], ["worker"], ["migrate"]])
def test_a_faulty_setting_is_named(sandbox, command):
    outcome = sandbox.run("lotwise", *command, settings={"LOTWISE_BROKER_URL": "nonsense"})

    assert outcome.returncode == 2
    assert outcome.stderr.startswith("lotwise: LOTWISE_BROKER_URL")


def test_migrate_can_be_repeated(lotwise, variables, tmp_path):
    assert [lotwise("migrate").exit_code for _ in range(2)] == [0, 0]
    assert (tmp_path / "data" / "lotwise.db").stat().st_size > 0


def test_a_database_that_is_down_is_reported_without_its_password(lotwise, variables, refusing):
    variables(LOTWISE_DATABASE_URL=f"postgresql://lotwise:hush@{refusing}/lotwise")

    outcome = lotwise("migrate")

    assert outcome.exit_code == 1
    assert "cannot migrate the database" in outcome.stderr
    assert "LOTWISE_DATABASE_URL" in outcome.stderr
    assert "hush" not in outcome.stderr
    assert "Traceback" not in outcome.stderr


def test_the_worker_check_names_what_is_missing(lotwise, variables, refusing, postgres_server):
    def complaint(**settings: str) -> str:
        variables(**settings)
        outcome = lotwise("worker", "--check")
        assert outcome.exit_code == 1
        return outcome.stderr

    assert "reach the broker" in complaint(LOTWISE_BROKER_URL=f"redis://{refusing}/0")
    assert "reach the database" in complaint(LOTWISE_DATABASE_URL=f"postgresql://{refusing}/x")
    assert "lotwise migrate" in complaint(LOTWISE_DATABASE_URL=postgres_server.create_database())
