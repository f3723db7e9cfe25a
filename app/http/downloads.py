"""Responses that a browser saves as files."""

import re
import unicodedata
from typing import Any

from fastapi import Response

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
CSV = "text/csv"
ZIP = "application/zip"

_LONGEST_NAME = 60


def download(content: bytes, media_type: str, title: str | None, ending: str) -> Response:
    """The file is named after ``title``, of which only ASCII letters and digits are kept."""
    letters = unicodedata.normalize("NFKD", title or "").encode("ascii", "ignore").decode()
    stem = "-".join(re.findall("[a-z0-9]+", letters.lower()))[:_LONGEST_NAME] or "lotwise"
    headers = {
        "Content-Disposition": f'attachment; filename="{stem}{ending}"',
        "X-Content-Type-Options": "nosniff",
    }
    return Response(content, headers=headers, media_type=media_type)


def binary_content(*media_types: str) -> dict[str, Any]:
    return {name: {"schema": {"type": "string", "format": "binary"}} for name in media_types}


def file_response(media_type: str) -> dict[int | str, dict[str, Any]]:
    # Generated clients decode a text type, and then fail if it was declared binary.
    content = (
        {CSV: {"schema": {"type": "string"}}} if media_type == CSV else binary_content(media_type)
    )
    return {200: {"description": "The file.", "content": content}}
