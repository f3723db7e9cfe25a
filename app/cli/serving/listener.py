"""Open the API's socket and tell the user where it is."""

import errno
import ipaddress
import socket
import sys

from app.cli.errors import CommandError


def is_public(host: str) -> bool:
    """Whether other machines could reach it. A host that has no address is left to `listen`."""
    try:
        found = socket.getaddrinfo(host, 0, type=socket.SOCK_STREAM)
    except (OSError, UnicodeError):
        return False
    return not all(ipaddress.ip_address(address[0]).is_loopback for *_, address in found)


def listen(host: str, port: int) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        listener = socket.create_server(address, family=family)
    except (OSError, UnicodeError) as error:
        if isinstance(error, OSError) and error.errno == errno.EADDRINUSE:
            raise CommandError(
                f"port {port} on {host} is in use. Stop what runs there, or pass another --port."
            ) from error
        raise CommandError(f"cannot listen on {host} port {port}: {error}") from error
    # Connections inherit this. Without it, each answer on a kept-alive one waits 40 ms.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def announce(listener: socket.socket, root_path: str) -> None:
    host, port = listener.getsockname()[:2]
    url = f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
    url += root_path
    print(f"Lotwise is at {url} (try {url}/docs). Ctrl-C stops it.", file=sys.stderr)
    if not ipaddress.ip_address(host).is_loopback:
        print(
            "Keys and plans travel unencrypted. Beyond a trusted network, add a TLS proxy.",
            file=sys.stderr,
        )
