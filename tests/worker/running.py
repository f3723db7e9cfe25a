"""A worker's solving, without the seconds that its own process takes to start."""

import threading
from collections.abc import Iterator
from contextlib import closing, contextmanager

from app.queue.client import JobQueue
from app.queue.dispatch import Dispatcher
from app.settings import Settings
from app.store.database import Database
from app.store.leases import LeaseStore
from app.threads import in_background
from tests.app.store.fixtures import changed
from worker.child.template import Template
from worker.polling import poll_until
from worker.runner import JobRunner
from worker.warmup import PRELOAD


@contextmanager
def solving_jobs(settings: Settings) -> Iterator[None]:
    """Run each waiting job in a real child process during the block."""
    with closing(Database(settings.database_url)) as database, closing(JobQueue(settings)) as queue:
        leases, dispatcher = LeaseStore(database, settings), Dispatcher(database, queue, settings)

        def work(stopping: threading.Event) -> None:
            with closing(Template(PRELOAD)) as template:
                one_thread = changed(settings, threads=1)
                runner = JobRunner(leases, dispatcher, one_thread, stopping, template)
                poll_until(stopping, runner, 0.05)

        with in_background(work):
            yield
