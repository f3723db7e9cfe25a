"""`lotwise serve` with no settings: SQLite, the embedded broker and a supervised worker."""

import psutil

from app.cli.service import WORKER_COMMAND
from tests.end_to_end import plans
from tests.end_to_end.client import Service
from tests.support.commands import press_ctrl_c
from tests.support.plants import slow_plant
from tests.support.waiting import PATIENCE_SECONDS, wait_for


def started_at(service, job):
    return service.request("GET", job).json()["started_at"]


def workers(service):
    children = psutil.Process(service.process.pid).children()
    return [child for child in children if child.cmdline()[1:] == list(WORKER_COMMAND[1:])]


def test_after_ctrl_c_and_a_restart_a_result_is_kept_and_a_running_job_resumes(sandbox):
    service = Service(sandbox)
    finished = service.submit(plans.brake_example())
    result = service.final_result(finished)
    plans.assert_is_brake_plan(result)
    running = service.submit(slow_plant())
    service.wait_for_plan(running)
    first_start = started_at(service, running)

    assert press_ctrl_c(service.process) == 0
    assert sandbox.processes() == []
    assert "Traceback" not in sandbox.read(f"serve-{service.port}.err")

    restarted = Service(sandbox)
    assert restarted.final_result(finished) == result
    wait_for(lambda: started_at(restarted, running) not in (None, first_start), "a second start")
    assert restarted.status(running) == "running"
    restarted.process.terminate()
    assert restarted.process.wait(timeout=PATIENCE_SECONDS) == 0
    assert sandbox.processes() == []


def test_a_dead_worker_is_replaced_and_a_killed_server_leaves_no_process(sandbox):
    service = Service(sandbox)
    (worker,) = wait_for(lambda: workers(service), "the worker")

    worker.kill()

    plans.assert_is_brake_mean_optimum(service.final_result(service.submit(plans.brake_mean())))
    service.wait_for_plan(service.submit(slow_plant()))
    assert len(sandbox.processes()) > 2

    service.process.kill()

    wait_for(lambda: not sandbox.processes(), "every process to end")
