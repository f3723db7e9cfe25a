"""`python -P -m worker`: run jobs until told to stop."""

import sys

from app.logs import configure_logging
from app.settings import Settings, SettingsError
from app.webhooks.delivery_loop import delivering_webhooks
from worker.service import run_worker
from worker.sweep import enforcing_retention


def main() -> int:
    try:
        configure_logging()
        settings = Settings.from_env()
        with enforcing_retention(settings), delivering_webhooks(settings):
            return run_worker(settings)
    except SettingsError as error:
        print(error, file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
