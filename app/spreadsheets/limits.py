"""The most that one upload may hold. docs/spreadsheets.md lists the same figures."""

from models.schema import InvalidRequest

MAX_UNPACKED_BYTES = 128 * 1024 * 1024
MAX_CELLS = 2_000_000
MAX_ROWS = 1_048_576
MAX_SHEETS = 100
MAX_ARCHIVE_ENTRIES = 2_000

_ELEMENTS_PER_CELL = 3
_MAX_STYLE_ELEMENTS = 500_000


class Budget:
    """Counts what is read, so that an oversized upload is refused part-way through."""

    def __init__(self) -> None:
        self._bytes = self._cells = self._sheets = self._elements = 0

    def unpack(self, size: int, filename: str) -> None:
        self._bytes += size
        if self._bytes > MAX_UNPACKED_BYTES:
            raise InvalidRequest.at(filename, f"unpacks to more than {MAX_UNPACKED_BYTES:,} bytes")

    def add_markup(self, path: str, part: bytes, filename: str) -> None:
        """Parsed XML takes far more time and memory than its bytes suggest."""
        elements = part.count(b"<") - part.count(b"</")
        self._elements += elements
        if self._elements > _ELEMENTS_PER_CELL * MAX_CELLS or part.count(b"<c ") > MAX_CELLS:
            raise InvalidRequest.at(filename, f"holds more than {MAX_CELLS:,} cells")
        if path.endswith("styles.xml") and elements > _MAX_STYLE_ELEMENTS:
            raise InvalidRequest.at(filename, "has too many styles; copy its values to a new file")

    def add_sheet(self, name: str) -> None:
        self._sheets += 1
        if self._sheets > MAX_SHEETS:
            raise InvalidRequest.at(name, f"there are more than {MAX_SHEETS} sheets or files")

    def expect_cells(self, name: str, count: int) -> None:
        if self._cells + count > MAX_CELLS:
            raise InvalidRequest.at(name, f"takes the upload past {MAX_CELLS:,} cells")

    def add_row(self, sheet: str, number: int, width: int) -> None:
        if number > MAX_ROWS:
            raise InvalidRequest.at(sheet, f"has more than {MAX_ROWS:,} rows")
        self._cells += max(width, 1)
        if self._cells > MAX_CELLS:
            raise InvalidRequest.at(
                sheet,
                f"the limit of {MAX_CELLS:,} cells is passed in row {number:,}; empty cells "
                "count too, so delete unused rows and columns",
            )
