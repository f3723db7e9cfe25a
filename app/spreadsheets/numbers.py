"""Reads numbers as people and ERP systems write them."""

import math
import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterable
from decimal import Decimal
from typing import Literal

from app.spreadsheets.sheets import Cell
from models.schema.document import shown

DecimalStyle = Literal["point", "comma"]
DECIMAL_STYLES: tuple[DecimalStyle, DecimalStyle] = ("point", "comma")

_MAX_LENGTH = 60
_CURRENCY = re.compile(r"[$€£¥₹]|\b(?:USD|EUR|GBP|CHF)\b")
_MINUS_SIGNS = dict.fromkeys(map(ord, "\u2212\u2013"), "-")
_SIGNED = re.compile(r"\((.+)\)|-(.+)|(.+)-")


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    # Groups of two before the last are the Indian form, 12,34,567.
    grouped = rf"[1-9]\d{{0,2}}(?P<gap>[{separator} '\u2019])(?:\d{{2,3}}(?P=gap))*\d{{3}}"
    return re.compile(
        rf"(?=[{mark}]?\d)(?P<whole>{grouped}|\d*)(?:[{mark}](?P<part>\d*))?"
        r"(?P<power>[eE][+-]?\d{1,3})?",
        re.ASCII,
    )


_PATTERNS = {"point": _pattern(".", ","), "comma": _pattern(",", ".")}


def _readings(text: str) -> dict[DecimalStyle, Decimal]:
    """What the text means in each decimal style that it fits."""
    if len(text) > _MAX_LENGTH:
        return {}
    text = _CURRENCY.sub("", unicodedata.normalize("NFKC", text).translate(_MINUS_SIGNS)).strip()
    sign, shift = "", 0
    if signed := _SIGNED.fullmatch(text):
        sign, text = "-", (signed[1] or signed[2] or signed[3]).strip()
    if text.endswith("%"):
        shift, text = -2, text[:-1].strip()
    found = {}
    for style in DECIMAL_STYLES:
        if parts := _PATTERNS[style].fullmatch(text.removeprefix("+")):
            whole = "".join(filter(str.isdigit, parts["whole"])) or "0"
            number = Decimal(f"{sign}{whole}.{parts['part'] or ''}{parts['power'] or ''}")
            found[style] = number.scaleb(shift) if shift else number
    return found


def looks_like_number(cell: Cell) -> bool:
    if isinstance(cell.value, str):
        return bool(_readings(cell.text))
    return isinstance(cell.value, int | float) and not isinstance(cell.value, bool)


class NumberReader:
    """Give it every cell that should hold a number, and no ids or dates.

    Values such as 13,75 show the decimal style. One such as 1.234 follows its column, else its
    sheet, else the other sheets, and is refused if they do not settle it.
    """

    def __init__(self, cells: Iterable[Cell], decimal: DecimalStyle | None = None) -> None:
        self._decimal = decimal
        self._styles: dict[tuple[object, ...], set[DecimalStyle]] = defaultdict(set)
        for cell in cells:
            if isinstance(cell.value, str) and not cell.value.isdecimal():
                readings = _readings(cell.text)
                if len(readings) == 1:
                    for scope in self._scopes(cell):
                        self._styles[scope].update(readings)

    @staticmethod
    def _scopes(cell: Cell) -> tuple[tuple[object, ...], ...]:
        return (cell.sheet, cell.column), (cell.sheet,), ()

    def read(self, cell: Cell) -> float:
        """Raises InvalidRequest for an empty cell, for no number and for an ambiguous one."""
        return float(self.read_exact(cell))

    def read_exact(self, cell: Cell) -> int | float:
        """As ``read``, but a whole number is an int with all its digits."""
        cell.require_value()
        value = cell.value
        if isinstance(value, str):
            if value.isdecimal() and len(value) <= _MAX_LENGTH:
                return int(value)
            number = self._from_text(cell)
        elif isinstance(value, int | float) and not isinstance(value, bool):
            number = Decimal(value)
        else:
            kind = "a truth value" if isinstance(value, bool) else "a date"
            raise cell.error(f"is {kind} ({cell.text}), not a number")
        if not math.isfinite(float(number)):
            raise cell.error("is too large a number")
        return int(number) if number == number.to_integral_value() else float(number)

    def _from_text(self, cell: Cell) -> Decimal:
        readings, text = _readings(cell.text), shown(cell.text)
        if not readings:
            raise cell.error(f"'{text}' is not a number")
        if self._decimal is not None:
            if self._decimal not in readings:
                raise cell.error(f"'{text}' is not a number with a decimal {self._decimal}")
            return readings[self._decimal]
        if len(set(readings.values())) == 1:
            return readings.popitem()[1]
        styles = next(filter(None, map(self._styles.get, self._scopes(cell))), ())
        if len(styles) == 1:
            return readings[next(iter(styles))]
        smaller, larger = sorted(readings.values(), key=abs)
        raise cell.error(
            f"'{text}' can be {larger:f} or about {smaller:.1f}; "
            "set the option `decimal` to point or comma"
        )
