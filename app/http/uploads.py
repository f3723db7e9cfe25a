"""Files sent as a multipart form or as the whole body, within the limit on a body's size."""

from collections.abc import AsyncGenerator
from typing import Annotated, Any

from fastapi import Depends, Query, Request
from pydantic import BeforeValidator
from starlette.datastructures import UploadFile
from starlette.formparsers import MultiPartException, MultiPartParser

from app.http.dependencies import RawBody
from app.spreadsheets.dates import DateOrder
from app.spreadsheets.limits import MAX_SHEETS
from app.spreadsheets.numbers import DecimalStyle
from models.schema import InvalidRequest

FILES_FIELD = "files"
_FILE = {"type": "string", "format": "binary"}
MULTIPART_CONTENT: dict[str, Any] = {
    "multipart/form-data": {
        "schema": {
            "type": "object",
            "required": [FILES_FIELD],
            "properties": {
                FILES_FIELD: {"type": "array", "items": _FILE, "description": "One file or more."}
            },
        }
    }
}
UPLOAD_BODY: dict[str, Any] = {"requestBody": {"required": True, "content": MULTIPART_CONTENT}}
"""The ``openapi_extra`` of a route that takes ``Uploads``."""


async def _files(request: Request, body: RawBody) -> list[tuple[str, bytes]]:
    if not request.headers.get("content-type", "").lower().startswith("multipart/form-data"):
        return [("", body)]

    async def chunks() -> AsyncGenerator[bytes, None]:
        yield body

    parser = MultiPartParser(request.headers, chunks(), max_files=MAX_SHEETS, max_fields=MAX_SHEETS)
    try:
        parts = await parser.parse()
    except (MultiPartException, ValueError, LookupError):
        message = f"is not a well-formed multipart form of at most {MAX_SHEETS} files"
        raise InvalidRequest.at(FILES_FIELD, message) from None
    try:
        uploads = [part for _, part in parts.multi_items() if isinstance(part, UploadFile)]
        if not uploads:
            raise InvalidRequest.at(FILES_FIELD, "is required: attach one file or more")
        return [(upload.filename or "", await upload.read()) for upload in uploads]
    finally:
        await parts.close()


Uploads = Annotated[list[tuple[str, bytes]], Depends(_files)]
"""Each file's name and content. A body that is no form is one file with an empty name."""

DecimalOption = Annotated[
    DecimalStyle | None,
    BeforeValidator(lambda mark: {".": "point", ",": "comma"}.get(mark, mark)),
    Query(description="The decimal mark, for numbers such as `1.234`. `.` and `,` count too."),
]
DateOrderOption = Annotated[
    DateOrder | None, Query(description="The order of day, month and year in `01/02/2027`.")
]
EncodingOption = Annotated[
    str | None, Query(max_length=40, description="The code page of CSV files, such as `cp1250`.")
]
