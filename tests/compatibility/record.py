"""Record this release's OpenAPI document and a database that it has filled."""

import argparse
import json
import shutil
import sys
from contextlib import closing
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory

from app.settings import Settings
from tests.app.web.planner import small_plant
from tests.compatibility.dumps import dump
from tests.compatibility.releases import RELEASES_DIR
from tests.end_to_end.client import Service
from tests.support.commands import Sandbox, press_ctrl_c


def main() -> None:
    parser = argparse.ArgumentParser("python -m tests.compatibility.record", description=__doc__)
    parser.add_argument("--replace", action="store_true", help="record this version again")
    replace = parser.parse_args().replace
    target = RELEASES_DIR / version("lotwise")
    if target.exists() and not replace:
        sys.exit(f"{target} exists. Raise the version, or pass --replace if it is not released.")
    with TemporaryDirectory() as scratch, closing(Sandbox(Path(scratch))) as sandbox:
        folder = sandbox.directory / "snapshot"
        folder.mkdir()
        _record(sandbox, folder)
        shutil.copytree(folder, target, dirs_exist_ok=True)
        # Closing the sandbox prints its logs, which matter only after a failure.
        for log in sandbox.directory.glob("*.err"):
            log.unlink()
    print(f"Recorded {target}")


def _record(sandbox: Sandbox, folder: Path) -> None:
    key = sandbox.run("lotwise", "keys", "create", "compatibility").stdout.strip()
    service = Service(sandbox, key=key)
    plant = small_plant(first="007") | {"name": "Zoë's plant", "external_ref": "MO-0042"}
    submissions = {
        "plan": service.request("POST", "/v1/jobs", json=plant, headers={"Idempotency-Key": "1"}),
        "analysis": service.request("POST", "/v1/analyses/value", json={"request": plant}),
    }
    jobs = {kind: response.headers["Location"] for kind, response in submissions.items()}
    for job in jobs.values():
        service.final_result(job)
    paths = [job + part for job in jobs.values() for part in ("", "/request", "/result")]
    answers = {path: service.request("GET", path).json() for path in ("/v1/jobs", *paths)}
    _write(folder / "recording.json", {"key": key, "plant": plant, **jobs, "answers": answers})
    _write(folder / "openapi.json", service.request("GET", "/openapi.json").json())
    press_ctrl_c(service.process)
    dump(Settings.from_env(sandbox.environment).database_url, folder)


def _write(path: Path, document: object) -> None:
    path.write_text(json.dumps(document, separators=(",", ":")) + "\n")


if __name__ == "__main__":
    main()
