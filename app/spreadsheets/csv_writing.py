"""Writes tables as CSV that Excel opens safely and that reads back unchanged."""

import csv
import io
import re
import zipfile
from collections.abc import Iterable
from datetime import datetime

from app.spreadsheets.output_sheets import OutputSheet, Value, plain

_FORMULA_START = re.compile(r"\s*[=+\-@\uff1d\uff0b\uff0d\uff20]")
_LIKE_THOUSANDS = re.compile(r"-?[1-9][0-9]{0,2}\.[0-9]{3}")


def write_csv(sheet: OutputSheet) -> bytes:
    """UTF-8, with the byte-order mark without which Excel assumes a local code page."""
    width = max([len(sheet.columns), *map(len, sheet.rows)])
    header: list[Value] = [column.name for column in sheet.columns]
    rows = [[*map(_field, row), *[""] * (width - len(row))] for row in [header, *sheet.rows]]
    # Bare, these would split a cell for a reader that expects another delimiter.
    risky = any(";" in field or "|" in field for row in rows for field in row)
    text = io.StringIO()
    csv.writer(text, quoting=csv.QUOTE_ALL if risky else csv.QUOTE_MINIMAL).writerows(rows)
    return text.getvalue().encode("utf-8-sig")


def csv_files(sheets: Iterable[OutputSheet]) -> dict[str, bytes]:
    """By file name, each sheet that has rows."""
    return {csv_name(sheet.name): write_csv(sheet) for sheet in sheets if sheet.rows}


def csv_name(page_name: str) -> str:
    return f"{page_name.lower().replace(' ', '_')}.csv"


def write_zip(sheets: Iterable[OutputSheet]) -> bytes:
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in csv_files(sheets).items():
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
    if isinstance(value, datetime):
        return value.isoformat()
    return "" if value is None else str(value)
