"""Writes tables as CSV that Excel opens safely and that reads back unchanged."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable

from app.spreadsheets.pages import Page, Value, plain

_FORMULA_START = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")


def write_csv(page: Page) -> bytes:
    """UTF-8, with the byte-order mark without which Excel assumes a local code page."""
    width = max([len(page.columns), *map(len, page.rows)])
    header: list[Value] = [column.name for column in page.columns]
    rows = [[*map(_field, row), *[""] * (width - len(row))] for row in [header, *page.rows]]
    # Bare, these would split a cell for a reader that expects another delimiter.
    risky = any(";" in field or "|" in field for row in rows for field in row)
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL).writerows(rows)
    return text.getvalue().encode("utf-8-sig")


def csv_files(pages: Iterable[Page]) -> dict[str, bytes]:
    """By file name, each page that has rows."""
    return {csv_name(page.name): write_csv(page) for page in pages if page.rows}


def csv_name(page_name: str) -> str:
    return f"{page_name.lower().replace(' ', '_')}.csv"


def write_zip(pages: Iterable[Page]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in csv_files(pages).items():
            archive.writestr(name, content)
    return packed.getvalue()


def _field(given: Value) -> str:
    value = plain(given)
    if isinstance(value, str):
        return f"'{value}" if _FORMULA_START.match(value) else value
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A fourth decimal keeps 1.234 from being taken for 1234.
        return f"{text}0" if _LIKE_THOUSANDS.fullmatch(text) else text
    return "" if value is None else str(value)
