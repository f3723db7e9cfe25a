"""A client that a standard generator makes from the OpenAPI document does a night's run."""

import json
import re
from pathlib import Path

from tests.end_to_end.client import Service
from tests.generated_client.installation import BIN_DIR, provision
from tests.support.commands import PROJECT_DIR
from tests.support.plants import unhurried
from tests.support.stored_plants import PLANT, TONIGHT


def generate(sandbox, document):
    """With the settings that the manual gives, and without formatting the code."""
    manual = (PROJECT_DIR / "docs" / "api.md").read_text()
    config = re.search(r"```yaml\n(.*?)```", manual, re.DOTALL)[1]
    (sandbox.directory / "client.yml").write_text(f"{config}post_hooks: []\n")
    (sandbox.directory / "openapi.json").write_text(json.dumps(document))
    outcome = sandbox.run(
        *(BIN_DIR / "openapi-python-client", "generate", "--path=openapi.json"),
        *("--config=client.yml", "--meta=none", "--fail-on-warning"),
    )
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr


def test_a_generated_client_completes_a_job(sandbox):
    provision()
    service = Service(sandbox)
    key = sandbox.run("lotwise", "keys", "create", "erp").stdout.strip()
    document = service.request("GET", "/openapi.json").json()
    generate(sandbox, document)

    url = f"http://127.0.0.1:{service.port}"
    outcome = sandbox.run(
        *(BIN_DIR / "python", Path(__file__).with_name("nightly_run.py")),
        stdin=json.dumps({"url": url, "key": key, "plant": unhurried(PLANT), "tonight": TONIGHT}),
        settings={"PYTHONPATH": str(sandbox.directory)},
    )

    assert outcome.returncode == 0, outcome.stderr
    operations = [o["operationId"] for ops in document["paths"].values() for o in ops.values()]
    assert json.loads(outcome.stdout) == {
        "operations": sorted(operations),
        "with_a_wrong_key": "invalid_key",
        "result": ["Result", "optimal"],
        "orders": [["007", 200, 4, 5], ["Nut", 125, 7, 9]],
        "csv_has_the_ids": True,
        "workbook_starts": "PK",
        "faults_of_a_whole_request": [],
    }
