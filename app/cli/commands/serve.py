"""Run the HTTP API and, when no broker is set, a worker too."""

import argparse
import signal
from contextlib import ExitStack, suppress
from functools import partial

from app.cli.errors import ExitCode
from app.cli.inputs import whole_number
from app.cli.service import WORKER_COMMAND, migrate_database, service_settings

_HIGHEST_PORT = 65535
_REQUEST_GRACE_SECONDS = 5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="address to listen on (%(default)s); any but loopback needs an API key",
    )
    port = whole_number(0, _HIGHEST_PORT)
    parser.add_argument(
        "--port", type=port, default=8000, help="port (%(default)s); 0 takes any free one"
    )


def run(arguments: argparse.Namespace) -> ExitCode:
    # SIGTERM must unwind as Ctrl-C does, so that the worker has stopped when we exit.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        _serve(arguments.host, arguments.port)
    return ExitCode.SUCCESS


def _serve(host: str, port: int) -> None:
    from app.cli.serving.listener import announce, is_public, listen
    from app.cli.serving.supervisor import keep_running
    from app.logs import configure_logging
    from app.threads import in_background

    with service_settings() as settings, ExitStack() as running:
        configure_logging()
        if is_public(host):
            from app.cli.key_store import require_a_key

            require_a_key(settings, host)
        # The port comes first: if it is taken, nothing else should start.
        listener = running.enter_context(listen(host, port))
        if settings.embedded:
            migrate_database(settings)
            running.enter_context(in_background(partial(keep_running, WORKER_COMMAND)))

        import uvicorn

        from app.api import create_app

        config = uvicorn.Config(
            create_app(settings),
            timeout_graceful_shutdown=_REQUEST_GRACE_SECONDS,
            # A header must not be able to change who the client is.
            proxy_headers=False,
            # Its loggers go through ours, and the API logs each request itself.
            log_config=None,
            access_log=False,
        )
        announce(listener, settings.root_path)
        uvicorn.Server(config).run(sockets=[listener])
