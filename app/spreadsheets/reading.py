"""The one place that turns uploaded bytes into sheets. Content decides, not the file's name.

Read the cells with ``sheets.read_text``, ``numbers.NumberReader`` and ``dates.DateReader``.
"""

import io
import zipfile
import zlib
from collections.abc import Iterable
from lzma import LZMAError
from pathlib import PurePosixPath

from app.spreadsheets.csv_reading import read_csv
from app.spreadsheets.faults import Faults
from app.spreadsheets.formats import COMPOUND_FILE_SIGNATURE, ZIP_SIGNATURES, is_table_file
from app.spreadsheets.limits import MAX_ARCHIVE_ENTRIES, Budget
from app.spreadsheets.sheets import Sheet
from models.schema import InvalidRequest
from models.schema.document import shown

_SAVE_AGAIN = "save it as an Excel workbook (.xlsx) or as CSV"
_UNZIP_ERRORS = (zipfile.BadZipFile, zlib.error, LZMAError, OSError, EOFError, ValueError)


def read_files(files: Iterable[tuple[str, bytes]], encoding: str | None = None) -> list[Sheet]:
    """The sheets of workbooks, CSV or TSV files and zips, which share the limits on size."""
    reader, faults = _Reader(encoding), Faults()
    sheets = [sheet for file in files for sheet in faults.attempt(reader.read, file) or []]
    faults.raise_any()
    return sheets


class _Reader:
    def __init__(self, encoding: str | None) -> None:
        self._encoding = encoding
        self._budget = Budget()

    def read(self, file: tuple[str, bytes]) -> list[Sheet]:
        name, content = shown(file[0]), file[1]
        if content.startswith(COMPOUND_FILE_SIGNATURE):
            if "EncryptedPackage".encode("utf-16-le") in content:
                raise InvalidRequest.at(name, "is encrypted; save a copy without the password")
            raise InvalidRequest.at(name, f"is in the old .xls format; {_SAVE_AGAIN}")
        if not content.startswith(ZIP_SIGNATURES):
            return [self._text_file(name, content)]
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                return self._archive(name, content, archive)
        except (*_UNZIP_ERRORS, NotImplementedError):
            raise InvalidRequest.at(name, "is damaged or incomplete; save it again") from None

    def _text_file(self, name: str, content: bytes) -> Sheet:
        stem = PurePosixPath(name.replace("\\", "/")).stem or "table"
        return read_csv(content, stem, self._budget, self._encoding)

    def _archive(self, name: str, content: bytes, archive: zipfile.ZipFile) -> list[Sheet]:
        entries, paths = archive.infolist(), archive.namelist()
        if len(entries) > MAX_ARCHIVE_ENTRIES:
            raise InvalidRequest.at(name, f"holds more than {MAX_ARCHIVE_ENTRIES:,} files")
        if any(entry.flag_bits & 1 for entry in entries):
            raise InvalidRequest.at(name, "is encrypted; save a copy without the password")
        # Other methods unpack without a bound on each step.
        if any(e.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for e in entries):
            raise InvalidRequest.at(name, "is packed in an unusual way; make a plain zip")
        self._budget.unpack(sum(entry.file_size for entry in entries), name)
        if "content.xml" in paths or "xl/workbook.bin" in paths:
            kind = "an OpenDocument (.ods)" if "content.xml" in paths else "a binary (.xlsb)"
            raise InvalidRequest.at(name, f"is {kind} file; {_SAVE_AGAIN}")
        if "[Content_Types].xml" in paths:
            from app.spreadsheets.xlsx_reading import read_xlsx

            parts = ((entry.filename, _unpack(archive, entry)) for entry in entries)
            return read_xlsx(content, parts, name, self._budget)
        tables = [entry for entry in entries if is_table_file(entry.filename)]
        if not tables:
            raise InvalidRequest.at(name, "holds no CSV files; send a workbook as it is, unzipped")
        return [self._text_file(entry.filename, _unpack(archive, entry)) for entry in tables]


def _unpack(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> bytes:
    """Reads no more than the stated size. An entry that is really larger fails its checksum."""
    with archive.open(entry) as stream:
        return stream.read(entry.file_size + 1)
