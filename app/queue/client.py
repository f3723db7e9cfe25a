"""Sends job ids to the workers through Celery."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from celery import Celery
from kombu import Connection
from kombu.exceptions import ChannelError, KombuError
from redis import RedisError

from app.settings import Settings, blaming, ensure_directory
from app.urls.broker import check_local_needs, read_broker_url

RUN_JOB_TASK = "lotwise.run_job"
QUEUE_NAME = "lotwise"

_TIMEOUT_SECONDS = 2


class BrokerUnavailable(Exception):
    """The broker cannot be reached."""


class JobQueue:
    """The queue of job ids, on Redis or in the data directory."""

    def __init__(self, settings: Settings) -> None:
        url, options = _embedded(settings) if settings.embedded else _redis(settings)
        self._hint = "" if settings.embedded else "\nCheck the server and LOTWISE_BROKER_URL."
        self.celery = Celery("lotwise", set_as_current=False)
        self.celery.conf.update(
            task_default_queue=QUEUE_NAME,
            task_ignore_result=True,
            # Unlike broker_url, these two are not overridden by a stray CELERY_BROKER_URL.
            broker_read_url=url,
            broker_write_url=url,
            **options,
        )

    def send(self, job_id: str) -> None:
        """Tell a worker about a job. Fails at once if the broker is down: the sweep retries."""
        with self._connect() as connection:
            self.celery.send_task(
                RUN_JOB_TASK, args=(job_id,), connection=connection, retry=False, ignore_result=True
            )

    def depth(self) -> int:
        """How many messages wait for a worker."""
        with self._connect() as connection:
            channel: Any = connection.default_channel
            try:
                return int(channel.queue_declare(QUEUE_NAME, passive=True).message_count)
            except ChannelError:
                return 0  # On Redis, an empty queue does not exist.

    def close(self) -> None:
        self.celery.close()

    @contextmanager
    def _connect(self) -> Iterator[Connection]:
        # A new connection each time: jobs are rare, and a pooled one goes stale on a restart.
        try:
            with self.celery.connection_for_write(transport_options={"max_retries": 0}) as link:
                yield link
        except (KombuError, RedisError, OSError) as error:
            raise BrokerUnavailable(f"{error}{self._hint}") from error


def _embedded(settings: Settings) -> tuple[str, dict[str, object]]:
    folder = str(ensure_directory(ensure_directory(settings.data_dir) / "queue"))
    return settings.broker_url, {
        "broker_transport": "app.queue.embedded:Transport",
        "broker_transport_options": {
            "data_folder_in": folder,
            "data_folder_out": folder,
            "control_folder": folder,
        },
    }


def _redis(settings: Settings) -> tuple[str, dict[str, object]]:
    with blaming("LOTWISE_BROKER_URL"):
        broker = read_broker_url(settings.broker_url)
        check_local_needs(broker)
    return ";".join(broker.urls), {
        "broker_transport_options": {
            "socket_connect_timeout": _TIMEOUT_SECONDS,
            "socket_timeout": _TIMEOUT_SECONDS,
            "socket_keepalive": True,
            **broker.transport_options,
        }
    }
