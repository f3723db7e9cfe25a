"""A night's run through the generated client alone, in the generator's venv.

Reads the service's address, a key and the bodies as JSON, and prints what it saw as JSON.
"""

import importlib
import json
import sys
import time
from pathlib import Path

from lotwise_client import AuthenticatedClient, models

OPERATIONS = {
    path.stem: importlib.import_module(f"lotwise_client.api.{path.parent.name}.{path.stem}")
    for path in Path("lotwise_client/api").glob("*/[!_]*.py")
}


def run(url: str, key: str, plant: dict, tonight: dict) -> dict:
    def call(operation, *path, token=key, **arguments):
        with AuthenticatedClient(url, token=token, httpx_args={"trust_env": False}) as client:
            return OPERATIONS[operation].sync(*path, client=client, **arguments)

    stored = call("create_plant", body=models.PlantDefinition.from_dict(plant))
    body = models.PlantJob.from_dict(tonight | {"plant_id": stored.id})
    job = call("create_job", body=body, idempotency_key="night-1")
    while not call("get_job", job.id).finished_at:
        time.sleep(0.2)
    result, orders = call("get_job_result", job.id), call("get_job_orders", job.id).items

    # A model that is built in code sends every default that the document states.
    whole = models.Request.from_dict(call("get_job_request", job.id).to_dict())
    whole.scenarios = models.Scenarios(explicit=[models.Scenario()])
    return {
        "operations": sorted(OPERATIONS),
        "with_a_wrong_key": call("list_jobs", token="wrong").code,
        "result": [type(result).__name__, result.status],
        "orders": [[o.product, o.quantity, o.start_date.day, o.end_date.day] for o in orders],
        "csv_has_the_ids": all(o.id in call("get_job_orders_csv", job.id) for o in orders),
        "workbook_starts": call("get_result_workbook", job.id).payload.read(2).decode(),
        "faults_of_a_whole_request": call("validate_request", body=whole).to_dict()["errors"],
    }


if __name__ == "__main__":
    json.dump(run(**json.load(sys.stdin)), sys.stdout)
