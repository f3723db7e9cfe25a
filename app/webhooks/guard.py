"""Decides where a webhook may go, so that a client cannot aim the service at its own network.

Nothing here touches the network: the caller brings the resolver.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv6Address, ip_network
from urllib.parse import urlsplit

from app.allowlist import Address, Allowlist, Host, parse_host, unmapped

Resolver = Callable[[str], Sequence[Address]]

_DEFAULT_PORTS = {"http": 80, "https": 443}
_URL_CHARACTERS = re.compile(r"[A-Za-z0-9._~:/?#\[\]@!$&'()*+,;=%|{}^-]+")
_MALFORMED = "The URL must look like https://host/path, in ASCII and with no spaces."
_THIS_NETWORK = ip_network("0.0.0.0/8")
_BROADCAST = IPv4Address("255.255.255.255")
# IPv4-compatible, translated and NAT64 addresses end in the IPv4 address that they lead to.
_ENDING_IN_IPV4 = tuple(map(ip_network, ("::/96", "::ffff:0:0:0/96", "64:ff9b::/96")))


class Refused(Exception):
    """The destination is not allowed. The message never quotes the URL's path or query."""


@dataclass(frozen=True)
class Target:
    scheme: str
    host: Host
    port: int
    path_and_query: str

    @property
    def authority(self) -> str:
        """As in the Host header."""
        host = f"[{self.host}]" if isinstance(self.host, IPv6Address) else str(self.host)
        return host if self.port == _DEFAULT_PORTS[self.scheme] else f"{host}:{self.port}"


def check_url(url: str, allowlist: Allowlist) -> Target:
    """Everything that can be checked without resolving a name. Raises Refused."""
    if not allowlist.entries:
        raise Refused(
            "No host may receive webhooks yet. The operator lists them in LOTWISE_WEBHOOK_HOSTS."
        )
    target = _parse_url(url)
    if not allowlist.lists(target.host, target.port):
        raise Refused(
            f"{target.host}, port {target.port}, is not in LOTWISE_WEBHOOK_HOSTS, "
            "which the operator sets."
        )
    if not isinstance(target.host, str) and (fault := _fault(target.host, target, allowlist)):
        raise Refused(fault)
    return target


def allowed_addresses(target: Target, allowlist: Allowlist, resolve: Resolver) -> list[Address]:
    """Resolve once, and return the addresses that may be connected to. Raises Refused if none."""
    found = resolve(target.host) if isinstance(target.host, str) else [target.host]
    faults = {address: _fault(address, target, allowlist) for address in map(unmapped, found)}
    if allowed := [address for address, fault in faults.items() if fault is None]:
        return allowed
    raise Refused(next(iter(faults.values()), f"{target.host} has no address."))


def _parse_url(url: str) -> Target:
    if not _URL_CHARACTERS.fullmatch(url):
        raise Refused(_MALFORMED)
    try:
        parts = urlsplit(url)
        host, port = parse_host(parts.hostname or ""), parts.port
    except ValueError:
        raise Refused(_MALFORMED) from None
    if parts.scheme not in _DEFAULT_PORTS or port == 0:
        raise Refused(_MALFORMED)
    if "@" in parts.netloc:
        raise Refused("The URL may not hold a user or a password. Check the signature instead.")
    path_and_query = (parts.path or "/") + (f"?{parts.query}" if parts.query else "")
    return Target(parts.scheme, host, port or _DEFAULT_PORTS[parts.scheme], path_and_query)


def _fault(address: Address, target: Target, allowlist: Allowlist) -> str | None:
    destination = _carried_ipv4(address) or address
    if _is_never_allowed(destination):
        return f"{address} is link-local, multicast or unspecified, and is never allowed."
    means_loopback = target.host == "localhost" and address.is_loopback
    if _is_public(destination) or means_loopback or allowlist.covers(address, target.port):
        return None
    return (
        f"{target.host} leads to {address}, which is not public. "
        "The operator can add that address, or its network, to LOTWISE_WEBHOOK_HOSTS."
    )


def _carried_ipv4(address: Address) -> IPv4Address | None:
    if isinstance(address, IPv4Address) or address.is_loopback:
        return None
    if any(address in network for network in _ENDING_IN_IPV4):
        return IPv4Address(address.packed[-4:])
    return address.sixtofour


def _is_never_allowed(address: Address) -> bool:
    return (
        address.is_link_local
        or address.is_multicast
        or address.is_unspecified
        or address in _THIS_NETWORK
        or address == _BROADCAST
    )


def _is_public(address: Address) -> bool:
    is_site_local = isinstance(address, IPv6Address) and address.is_site_local
    return address.is_global and not address.is_reserved and not is_site_local
