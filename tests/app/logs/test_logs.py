import json
import sys
import uuid

import pytest

from app.logs.redaction import Redactor
from app.store.keys import KeyStore
from tests.app.store.fixtures import on_servers_only
from tests.end_to_end import plans
from tests.end_to_end.client import Service
from tests.support.terminal import run_on_terminal
from tests.support.waiting import wait_for

PASSWORD = "s3cret-of-the-plant"
LOGGING_PROGRAM = """
import logging, os, threading, warnings
from app.logs import configure_logging, job_context

configure_logging()
url = os.environ.get("LOTWISE_BROKER_URL", "")
log = logging.getLogger("worker")
log.debug("unseen")
with job_context("outer"):
    log.info("name: %s", "x\\nFORGED\\r\\x1b[2J\\u2028\\ud800")
log.info("Job %s names itself", "named")
logging.getLogger("kombu").error("Cannot connect to %s", url)
log.info("too few %s %s", url)
warnings.warn(url)

def fail():
    with job_context("failing"):
        raise ValueError(url + "\\nFORGED")

thread = threading.Thread(target=fail)
thread.start()
thread.join()
fail()
"""


def run_logging_program(sandbox, **settings):
    settings["LOTWISE_BROKER_URL"] = f"redis://:{PASSWORD}@127.0.0.1/0"
    log = sandbox.run(sys.executable, "-c", LOGGING_PROGRAM, settings=settings).stderr
    assert PASSWORD not in log
    return log.splitlines()


def test_json_lines_carry_their_job_and_no_secret(sandbox):
    events = [json.loads(line) for line in run_logging_program(sandbox)]
    jobs = [event.get("job_id") for event in events]
    assert jobs == ["outer", "named", None, None, None, "failing", "failing"]
    assert "ValueError: redis://:***@127.0.0.1/0" in events[-1]["exception"]


def test_text_cannot_forge_a_line(sandbox):
    lines = run_logging_program(sandbox, LOTWISE_LOG_FORMAT="text", LOTWISE_LOG_LEVEL="DEBUG")
    assert lines[0].endswith("unseen")
    assert lines[1].endswith(r"name: x\nFORGED\r\x1b[2J\u2028\ud800 job_id=outer")
    assert all(line[:4].isdecimal() or line.startswith("    | ") for line in lines)


def test_a_terminal_gets_text(sandbox):
    program = "import app.logs, logging; app.logs.configure_logging(); logging.error('Hello')"
    assert run_on_terminal(sandbox, sys.executable, "-c", program).split()[1:] == ["ERROR", "Hello"]


def test_an_unknown_level_is_refused(sandbox):
    refused = sandbox.run("lotwise", "worker", settings={"LOTWISE_LOG_LEVEL": "loud"})
    assert refused.returncode == 2
    assert "LOTWISE_LOG_LEVEL must be one of debug, info" in refused.stderr


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("postgresql://me:p@ss/w@db/x failed", "postgresql://me:***@db/x failed"),
        ("host=db password='a b' user=me", "host=db password=*** user=me"),
        ("redis://db?password=abc&db=0", "redis://db?password=***&db=0"),
        ("(b'authorization', b'Bearer a.b-c')", "(b'authorization', b'Bearer ***')"),
        ("refused open/sesame", "refused ***"),
        ("see http://127.0.0.1:8000/docs", "see http://127.0.0.1:8000/docs"),
    ],
)
def test_redaction(text, expected):
    redact = Redactor({"LOTWISE_DATABASE_URL": "postgresql://me:open%2Fsesame@db/x"})
    assert redact(text) == expected


@on_servers_only
def test_a_job_can_be_followed_through_the_api_and_the_worker(environment, database, sandbox):
    url = environment["LOTWISE_DATABASE_URL"].replace("lotwise@", f"lotwise:{PASSWORD}@")
    sandbox.environment |= {**environment, "LOTWISE_DATABASE_URL": url}
    sandbox.environment["LOTWISE_LOG_LEVEL"] = "debug"
    sandbox.start(["lotwise", "worker"], "worker")
    key = KeyStore(database).create("erp")
    service, headers = Service(sandbox), {"Authorization": f"Bearer {key}"}

    job_id = service.request("POST", "/v1/jobs", json=plans.brake_mean(), headers=headers).json()[
        "id"
    ]
    wait_for(lambda: f"{job_id} succeeded" in sandbox.read("worker.err"), "the job to end")
    service.request("GET", f"/v1/jobs/{job_id}/result?secret={key}", headers=headers)
    service.request("GET", f"/v1/jobs/{job_id}")
    service.request("GET", f"/v1/jobs/{key}%0AFORGED/{uuid.uuid4()}", headers=headers)
    service.process.terminate()
    service.process.wait(timeout=120)

    api_log, worker_log = sandbox.read(f"serve-{service.port}.err"), sandbox.read("worker.err")
    everything = api_log + worker_log + sandbox.read(f"serve-{service.port}.out")
    assert PASSWORD not in everything and key[-16:] not in everything
    greeting, *api_lines = api_log.splitlines()
    assert greeting.startswith("Lotwise is at")
    events = [json.loads(line) for line in (*api_lines, *worker_log.splitlines())]
    assert [event["message"] for event in events if event.get("job_id") == job_id] == [
        "POST /v1/jobs 202",
        f"GET /v1/jobs/{job_id}/result 200",
        f"GET /v1/jobs/{job_id} 401",
        f"Job {job_id} started",
        f"Job {job_id} succeeded",
    ]
    assert all("job_id" in event for event in events if job_id in json.dumps(event))
