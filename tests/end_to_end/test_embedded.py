"""`lotwise serve` with no settings: SQLite, the embedded broker and a supervised worker."""

import psutil

from app.cli.service import WORKER_COMMAND
from tests.end_to_end import plans
from tests.end_to_end.client import Service
from tests.support.commands import press_ctrl_c
from tests.support.plants import slow_plant
from tests.support.waiting import PATIENCE_SECONDS, wait_for


def test_brake_example_is_solved_and_its_result_survives_a_restart(sandbox):
    service = Service(sandbox)
    job = service.submit(plans.brake_example())
    result = service.final_result(job)
    plans.assert_is_brake_plan(result)

    assert press_ctrl_c(service.process) == 0
    assert sandbox.processes() == []

    restarted = Service(sandbox)
    assert restarted.final_result(job) == result
    restarted.process.terminate()
    assert restarted.process.wait(timeout=PATIENCE_SECONDS) == 0
    assert sandbox.processes() == []


def test_ctrl_c_during_a_solve_leaves_no_process_and_the_job_resumes(sandbox):
    service = Service(sandbox)
    job = service.submit(slow_plant())
    service.wait_for_plan(job)

    assert press_ctrl_c(service.process) == 0
    assert sandbox.processes() == []
    assert "Traceback" not in sandbox.read(f"serve-{service.port}.err")

    restarted = Service(sandbox)
    wait_for(lambda: restarted.status(job) == "running", "the job to run again")


def test_killing_the_server_ends_its_worker_and_solver(sandbox):
    service = Service(sandbox)
    service.wait_for_plan(service.submit(slow_plant()))
    assert len(sandbox.processes()) > 2

    service.process.kill()

    wait_for(lambda: not sandbox.processes(), "every process to end")


def test_a_dead_worker_is_replaced(sandbox):
    service = Service(sandbox)
    (worker,) = (
        child
        for child in psutil.Process(service.process.pid).children()
        if child.cmdline()[1:] == list(WORKER_COMMAND[1:])
    )

    worker.kill()

    plans.assert_is_brake_mean_optimum(service.final_result(service.submit(plans.brake_mean())))
