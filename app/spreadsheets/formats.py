"""Tells files apart, without loading anything that reads them."""

from pathlib import PurePosixPath

ZIP_SIGNATURES = (b"PK\x03\x04", b"PK\x05\x06")
COMPOUND_FILE_SIGNATURE = b"\xd0\xcf\x11\xe0"

_TABLE_SUFFIXES = (".csv", ".tsv", ".txt")
_SPREADSHEET_SUFFIXES = (".csv", ".tsv", ".xlsx", ".xlsm", ".xls", ".ods", ".zip")
_BEFORE_JSON = b" \t\r\n\x00\xef\xbb\xbf\xfe\xff"


def is_table_file(path: str) -> bool:
    """Whether a file in a folder or zip is a table, and no leftover of an editor or of macOS."""
    file = PurePosixPath(path.replace("\\", "/"))
    hidden = file.name.startswith((".", "~$")) or "__MACOSX" in file.parts
    return not hidden and file.suffix.lower() in _TABLE_SUFFIXES


def is_json(name: str, content: bytes) -> bool:
    """Whatever is not plainly a table, so that broken JSON gets a message about JSON."""
    if content.startswith((*ZIP_SIGNATURES, COMPOUND_FILE_SIGNATURE)):
        return False
    opens_object = content[:1000].lstrip(_BEFORE_JSON).startswith(b"{")
    return opens_object or not name.lower().endswith(_SPREADSHEET_SUFFIXES)
