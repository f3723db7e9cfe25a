"""Tells this machine's own requests from those of other machines and other web sites."""

import re
from ipaddress import IPv6Address, ip_address

from starlette.requests import HTTPConnection

_HOST_AND_PORT = re.compile(r"(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<name>[^:]+))(?::[0-9]{1,5})?")
_PROXY_HEADERS = ("forwarded", "x-forwarded-for", "x-forwarded-host", "x-real-ip")


def why_not_local(request: HTTPConnection) -> str | None:
    """What shows that a request is not local, or None if it is."""
    headers = request.headers
    if request.client is None or not _is_loopback(request.client.host):
        return "comes from another machine"
    # A proxy on this machine makes everyone look local. What it claims is never believed.
    if any(name in headers for name in _PROXY_HEADERS):
        return "came through a proxy"
    # A web site can point its own name at 127.0.0.1, but the browser still sends that name.
    host = headers.get("host", "").lower()
    if not _names_this_machine(host):
        return "has a foreign Host header"
    if any(origin.lower() != f"http://{host}" for origin in headers.getlist("origin")):
        return "has a foreign Origin header"
    return None


def _names_this_machine(host: str) -> bool:
    parts = _HOST_AND_PORT.fullmatch(host)
    if parts is None:
        return False
    return parts["name"] == "localhost" or _is_loopback(parts["ipv6"] or parts["name"])


def _is_loopback(text: str) -> bool:
    try:
        address = ip_address(text)
    except ValueError:
        return False
    mapped = address.ipv4_mapped if isinstance(address, IPv6Address) else None
    return (mapped or address).is_loopback
