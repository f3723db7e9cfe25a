"""A request in any of its forms: JSON, a workbook, or CSV files."""

from typing import Annotated, Any

from fastapi import Depends
from pydantic import BaseModel

from app.http.descriptions import json_body
from app.http.downloads import XLSX, ZIP, binary_content
from app.http.uploads import (
    MULTIPART_CONTENT,
    DateOrderOption,
    DecimalOption,
    EncodingOption,
    Uploads,
)
from app.spreadsheets.loading import load_document
from models.schema import Request


def _document(
    files: Uploads,
    decimal: DecimalOption = None,
    date_order: DateOrderOption = None,
    encoding: EncodingOption = None,
) -> object:
    return load_document(files, decimal, date_order, encoding)


RequestDocument = Annotated[object, Depends(_document)]
"""Data for ``parse_request``."""


def any_request_body(*alternatives: type[BaseModel]) -> dict[str, Any]:
    extra = json_body(Request, *alternatives)
    extra["requestBody"]["content"] |= MULTIPART_CONTENT | binary_content(XLSX, ZIP)
    return extra
