"""The operator's list of places that webhooks may go to: the value of LOTWISE_WEBHOOK_HOSTS."""

import re
from contextlib import suppress
from dataclasses import dataclass
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network, ip_address, ip_network
from typing import Self

Address = IPv4Address | IPv6Address
Network = IPv4Network | IPv6Network
Host = str | Address

_NAME = re.compile(r"[a-z0-9_-]{1,63}(\.[a-z0-9_-]{1,63})*")
_ENTRY = re.compile(r"(?:\[(?P<bracketed>[^]]+)]|(?P<plain>[^:]+))(?::(?P<port>[0-9]{1,5}))?")
_PORTS = range(1, 65_536)


class BadEntry(Exception):
    """Says which entry without quoting it, since a pasted URL may hold a password."""

    def __init__(self, position: int) -> None:
        self.position = position


def unmapped(address: Address) -> Address:
    """`::ffff:10.0.0.1` is another spelling of `10.0.0.1`."""
    return (address.ipv4_mapped or address) if isinstance(address, IPv6Address) else address


def parse_host(text: str) -> Host:
    """One spelling for each name and address. Raises ValueError if the text is neither."""
    if "%" not in text:
        with suppress(ValueError):
            return unmapped(ip_address(text))
    name = text.lower().removesuffix(".")
    if not _NAME.fullmatch(name):
        raise ValueError(text)
    return name


@dataclass(frozen=True)
class Entry:
    place: Host | Network
    port: int | None


@dataclass(frozen=True)
class Allowlist:
    entries: tuple[Entry, ...] = ()

    @classmethod
    def parse(cls, text: str) -> Self:
        """Read entries that commas or spaces part. Raises BadEntry."""
        entries = []
        for position, word in enumerate(text.replace(",", " ").split(), start=1):
            try:
                entries.append(_parse_entry(word))
            except ValueError:
                raise BadEntry(position) from None
        return cls(tuple(entries))

    def lists(self, host: Host, port: int) -> bool:
        """Whether a URL may name this host. A network does not list the hosts in it."""
        return host in self._places(port)

    def covers(self, address: Address, port: int) -> bool:
        """Whether the operator wrote this address down, by itself or as part of a network."""
        return any(
            address in place if isinstance(place, Network) else address == place
            for place in self._places(port)
        )

    def _places(self, port: int) -> list[Host | Network]:
        return [entry.place for entry in self.entries if entry.port in (None, port)]


def _parse_entry(word: str) -> Entry:
    match = _ENTRY.fullmatch(word)
    if match is None:
        raise ValueError(word)
    place = match["bracketed"] or match["plain"]
    port = int(match["port"]) if match["port"] else None
    if port is not None and port not in _PORTS:
        raise ValueError(word)
    return Entry(ip_network(place) if "/" in place else parse_host(place), port)
