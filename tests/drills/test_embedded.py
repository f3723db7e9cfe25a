"""Faults in the middle of a batch, under `lotwise serve` with SQLite and its own worker."""

import signal

import pytest

from tests.drills.stack import embedded_stack, send
from tests.support.waiting import PATIENCE_SECONDS, wait_for
from tests.worker.processes import are_dead


@pytest.fixture
def build_stack():
    return embedded_stack


def test_killed_solvers(stack, batch):
    victim = batch.under_way()
    stack.kill_solvers()
    batch.verify()
    assert stack.job(victim).attempts == 2


def test_a_killed_template_costs_no_attempt(stack, batch):
    victim = batch.under_way()
    (template,) = stack.templates()
    template.kill()
    wait_for(lambda: are_dead([template]), "the template's death")
    batch.verify()
    assert stack.job(victim).attempts == 1


def test_a_killed_worker(stack, batch):
    victim = batch.under_way()
    held = set(stack.solvers())
    send(signal.SIGKILL, stack.worker_processes())
    wait_for(lambda: not held & set(stack.solvers()), "its solvers to die with it")
    batch.let_leases_run_out()
    batch.verify()
    assert stack.job(victim).attempts == 2


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGTERM], ids=lambda number: number.name)
def test_the_server_is_ended_and_restarted_at_once(stack, batch, number):
    victim = batch.under_way()
    stack.api.send_signal(number)
    stack.api.wait(PATIENCE_SECONDS)
    stack.start_api()
    wait_for(lambda: "queued" in stack.audit.history(victim), "the old worker to hand it back")
    batch.verify()
    assert stack.audit.history(victim) == ["running", "queued", "running", "succeeded"]
    assert stack.job(victim).attempts == 1


def test_every_process_is_killed_and_the_messages_are_lost(stack, batch):
    victim = batch.under_way()
    everything = stack.sandbox.processes()
    send(signal.SIGSTOP, everything)  # So that none can react to another's death.
    send(signal.SIGKILL, everything)
    stack.api.wait()
    wait_for(lambda: not stack.strays(), "every process to end")
    batch.let_leases_run_out()
    for message in (stack.settings.data_dir / "queue").iterdir():
        message.unlink()
    stack.start_api()
    batch.verify()
    assert stack.job(victim).attempts == 2
