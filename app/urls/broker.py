"""The broker's URL.

kombu takes few options in a URL, fails on any other with a TypeError, and checks no certificate
unless it is told to. So each option is read here, and given to kombu where it expects it.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from pkgutil import resolve_name
from urllib.parse import parse_qsl, unquote, urlencode, urlsplit

from app.urls.faults import ESCAPES, STRAY_AT, BadUrl, check_host, has_stray_at

_LONGEST_SECONDS = 86_400
_BARE_HOST = re.compile(r"[\w.-]*")
_FLAGS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_CERTIFICATE_CHECKS = ("required", "optional", "none")
_TLS_FILES = ("ssl_ca_certs", "ssl_ca_path", "ssl_certfile", "ssl_keyfile")


def _timeout(text: str) -> float:
    if _interval(text) == 0:
        raise ValueError
    return float(text)


def _interval(text: str) -> float:
    if not 0 <= float(text) <= _LONGEST_SECONDS:
        raise ValueError
    return float(text)


def _flag(text: str) -> bool:
    return _FLAGS[text.lower()]


def _certificate_check(text: str) -> str:
    if (name := text.lower().removeprefix("cert_")) not in _CERTIFICATE_CHECKS:
        raise ValueError
    return name


_EXPECTED: dict[Callable[[str], object], str] = {
    _timeout: f"a number of seconds above 0 and at most {_LONGEST_SECONDS}",
    _interval: f"a number of seconds from 0 to {_LONGEST_SECONDS}",
    _flag: "true or false",
    _certificate_check: "required, optional or none",
}
_TRANSPORT_OPTIONS: dict[str, Callable[[str], object]] = {
    "socket_timeout": _timeout,
    "socket_connect_timeout": _timeout,
    "socket_keepalive": _flag,
    "retry_on_timeout": _flag,
    "health_check_interval": _interval,
    "client_name": str,
}
_URL_OPTIONS: dict[str, Callable[[str], object]] = {
    "ssl_cert_reqs": _certificate_check,
    **dict.fromkeys(("ssl_check_hostname", *_TLS_FILES, "ssl_ca_data", "ssl_password"), str),
    **dict.fromkeys(("ssl_ciphers", "ssl_validate_ocsp", "ssl_validate_ocsp_stapled"), str),
    **dict.fromkeys(("ssl_ocsp_expected_cert", "credential_provider"), str),
    # kombu takes these for any broker. They do nothing on Redis.
    **{"heartbeat": _interval, "insist": str, "login_method": str},
}


@dataclass
class Broker:
    """One Redis, or several that a worker tries in turn."""

    urls: list[str] = field(default_factory=list, repr=False)
    transport_options: dict[str, object] = field(default_factory=dict)


def read_broker_url(text: str) -> Broker:
    """Raises BadUrl."""
    broker = Broker()
    for part in text.split(";"):
        if broker.urls and _BARE_HOST.fullmatch(part):
            broker.urls.append(part)  # It is reached with the first one's options.
            continue
        address, options = _split(part)
        for name in _TRANSPORT_OPTIONS.keys() & options.keys():
            broker.transport_options[name] = options.pop(name)
        if "ssl_keyfile" in options and "ssl_certfile" not in options:
            raise BadUrl("must have ssl_certfile beside ssl_keyfile.")
        if address.startswith("rediss:") or any(name.startswith("ssl_") for name in options):
            options = {"ssl_cert_reqs": "required", "ssl_check_hostname": "true", **options}
        broker.urls.append(f"{address}?{urlencode(options)}")
    return broker


def check_local_needs(broker: Broker) -> None:
    """Raises BadUrl if this machine lacks a file or a module that an option names."""
    from redis import CredentialProvider

    for url in broker.urls:
        options = dict(parse_qsl(urlsplit(url).query))
        for name in _TLS_FILES:
            if name in options and not _can_open(Path(options[name])):
                raise BadUrl(f"must have a path that this user can read as {name}.")
        if "ssl_validate_ocsp_stapled" in options and not find_spec("OpenSSL"):
            raise BadUrl("has ssl_validate_ocsp_stapled, which needs the package pyOpenSSL.")
        if "credential_provider" in options:
            with suppress(ImportError, AttributeError, TypeError, ValueError):
                if issubclass(resolve_name(options["credential_provider"]), CredentialProvider):
                    continue
            raise BadUrl("must have a subclass of redis.CredentialProvider as credential_provider.")


def _can_open(path: Path) -> bool:
    with suppress(OSError, ValueError):
        if not path.is_dir():
            path.open().close()
        return True
    return False


def _split(text: str) -> tuple[str, dict[str, object]]:
    with suppress(ValueError):
        url = urlsplit(text)
        if url.scheme in ("redis", "rediss") and url.hostname and url.port != 0:
            if "@" in url.fragment or has_stray_at(url.query):
                raise BadUrl(STRAY_AT)
            check_host(url.hostname)
            database = unquote(url.path).lstrip("/") or "0"
            if not database.isdecimal():
                raise BadUrl(f"must have a database number after the host, such as /0. {ESCAPES}")
            options = {name: _option(name, value) for name, value in parse_qsl(url.query)}
            return f"{url.scheme}://{url.netloc}/{int(database)}", options
    raise BadUrl(f"must look like redis://host:6379/0, or be unset. {ESCAPES}")


def _option(name: str, text: str) -> object:
    readers = _TRANSPORT_OPTIONS | _URL_OPTIONS
    if name not in readers:
        raise BadUrl(f"has an unknown option. It takes {', '.join(readers)}.")
    try:
        return readers[name](text)
    except (KeyError, ValueError):
        raise BadUrl(f"must have {_EXPECTED[readers[name]]} as {name}.") from None
