"""`python -P -m worker`: run jobs until told to stop."""

import logging
import sys

from app.settings import Settings, SettingsError
from worker.service import run_worker


def main() -> int:
    logging.basicConfig(level=logging.INFO, format="%(asctime)s %(levelname)s %(message)s")
    # Celery would log each job again, and as "succeeded" whatever became of it.
    logging.getLogger("celery").setLevel(logging.WARNING)
    try:
        return run_worker(Settings.from_env())
    except SettingsError as error:
        print(error, file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
