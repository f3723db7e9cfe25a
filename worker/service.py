"""Puts a worker together: Celery's consumer, the polling, the sweep and the warm-up."""

import logging
import signal
import threading
from contextlib import closing
from typing import Any

from celery import Celery
from celery.worker import state as celery_state

from app.queue.client import RUN_JOB_TASK, JobQueue
from app.queue.dispatch import Dispatcher
from app.settings import Settings
from app.store.database import Database
from app.store.leases import LeaseStore
from worker.child.template import Template
from worker.polling import poll_until
from worker.runner import JobRunner
from worker.sweep import sweep_until
from worker.warmup import PRELOAD, warm_up

logger = logging.getLogger(__name__)

_WAKE_SECONDS = 0.1


def run_worker(settings: Settings) -> int:
    """Work until SIGTERM or SIGINT, hand running jobs back, and return the exit code."""
    stopping = threading.Event()
    _stop_on_signals(stopping)
    with (
        closing(Database(settings.database_url)) as database,
        closing(JobQueue(settings)) as queue,
        closing(Template(PRELOAD)) as template,
    ):
        leases = LeaseStore(database, settings)
        dispatcher = Dispatcher(database, queue, settings)
        runner = JobRunner(leases, dispatcher, settings, stopping, template)
        consumer = _create_consumer(queue.celery, runner, settings)
        threads = [threading.Thread(target=warm_up, args=(stopping, template))] + [
            threading.Thread(target=poll_until, args=(stopping, runner, settings.sweep_seconds))
            for _ in range(settings.worker_concurrency)
        ]
        for thread in threads:
            thread.start()
        threading.Thread(
            target=sweep_until,
            args=(stopping, leases, dispatcher, settings.sweep_seconds),
            daemon=True,
        ).start()
        logger.info("Worker started with concurrency %d", settings.worker_concurrency)
        try:
            consumer.start()
            return 0 if stopping.is_set() else 1
        finally:
            stopping.set()
            for thread in threads:
                thread.join()


def _create_consumer(celery: Celery, runner: JobRunner, settings: Settings) -> Any:
    celery.conf.update(
        # Together, these two keep a busy worker from holding messages that an idle one could take.
        task_acks_late=True,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_cancel_long_running_tasks_on_connection_loss=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
    )
    celery.set_default()

    @celery.task(name=RUN_JOB_TASK, shared=False)
    def run_job(job_id: str) -> None:
        runner.run(job_id)

    # Threads only wait for child processes, and prefork is not reliable on every platform.
    consumer: Any = celery.WorkController(
        pool_cls="threads",
        concurrency=settings.worker_concurrency,
        without_gossip=True,
        without_mingle=True,
        without_heartbeat=True,
    )
    # Celery's loop otherwise sleeps up to a second before it sees that a thread is free.
    consumer.timer.call_repeatedly(_WAKE_SECONDS, lambda: None)
    return consumer


def _stop_on_signals(stopping: threading.Event) -> None:
    def stop(_number: int, _frame: object) -> None:
        # Event.set is not re-entrant, and a terminal and a supervisor may both send a signal.
        if celery_state.should_stop is None:
            celery_state.should_stop = 0  # type: ignore[assignment]  # The exit code.
            stopping.set()

    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, stop)
