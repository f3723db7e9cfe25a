"""Takes passwords and keys out of text that is about to be logged."""

import re
from collections.abc import Mapping
from urllib.parse import unquote

_HIDDEN = "***"
# Greedy up to the last @, because people leave that sign unescaped in passwords.
_URL_PASSWORD = re.compile(r"(://[^\s:/]{0,256}:)(\S{1,1024})(?=@)")
_NAMED_PASSWORD = re.compile(
    r"""(password['"]?\s{0,4}[=:]\s{0,4})('[^']*'|"[^"]*"|[^\s&]+)""", re.IGNORECASE
)
_CREDENTIALS = re.compile(r"(\bbearer\s+)([\w.~+/=-]+)", re.IGNORECASE)
_API_KEY = re.compile(r"(lotwise_)([0-9a-f]{16,})")
_WEBHOOK_SECRET = re.compile(r"(whsec_)([A-Za-z0-9+/=]+)")
_PATTERNS = (_URL_PASSWORD, _NAMED_PASSWORD, _CREDENTIALS, _API_KEY, _WEBHOOK_SECRET)

# Blanking a short password wherever its letters occur would garble the log and give it away.
_SHORTEST_BARE_PASSWORD = 8


class Redactor:
    """Knows secrets by their surroundings, and this process's own passwords even without any."""

    def __init__(self, environ: Mapping[str, str]) -> None:
        passwords = {environ.get("PGPASSWORD", "")}
        for name in ("LOTWISE_DATABASE_URL", "LOTWISE_BROKER_URL"):
            for pattern in (_URL_PASSWORD, _NAMED_PASSWORD):
                for _, password in pattern.findall(environ.get(name, "")):
                    passwords |= {password, unquote(password)}
        long_enough = (text for text in passwords if len(text) >= _SHORTEST_BARE_PASSWORD)
        self._passwords = sorted(long_enough, key=len, reverse=True)

    def __call__(self, text: str) -> str:
        for password in self._passwords:
            text = text.replace(password, _HIDDEN)
        for pattern in _PATTERNS:
            text = pattern.sub(rf"\1{_HIDDEN}", text)
        return text
