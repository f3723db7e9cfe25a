"""What each route asks of its caller. A route that is not named here needs a key."""

_OPEN_PATHS = {"/", "/docs", "/openapi.json", "/healthz", "/readyz"}
_OPEN_FOLDERS = ("/page/", "/docs-assets/")
_READING_METHODS = {"GET", "HEAD", "OPTIONS"}
_POSTS_THAT_STORE_NOTHING = {"/v1/validate", "/v1/convert", "/v1/workbook", "/v1/history"}


def is_open(path: str) -> bool:
    # With a slash too many or too few, the answer is a redirect.
    return (path.removesuffix("/") or "/") in _OPEN_PATHS or path.startswith(_OPEN_FOLDERS)


def outlasts_the_database(path: str) -> bool:
    """Whether the keys as last read will do in an outage. The route then shows no stored data."""
    return path == "/metrics"


def only_reads(method: str, path: str) -> bool:
    return method in _READING_METHODS or (method == "POST" and path in _POSTS_THAT_STORE_NOTHING)
