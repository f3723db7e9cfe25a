"""Finds a text file's encoding."""

import codecs
import re

from models.schema import InvalidRequest

# UTF-32 comes first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    ((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE), "utf-32"),
    ((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE), "utf-16"),
    ((codecs.BOM_UTF8,), "utf-8-sig"),
)
_LOWER = "àáâãäåæçèéêëíîïñòóôõöøùúûüœß"
_UPPER = "ÀÁÂÃÄÅÆÇÈÉÊËÍÎÏÑÒÓÔÕÖØÙÚÛÜŒ"
_SIGNS = "€£¥°µ²³½¼×®©™§·\u00a0\u2013\u2014\u2018\u2019\u201c\u201d\u2026"  # noqa: RUF001
# What a wrong code page leaves behind: odd signs, runs of accents, capitals inside a word.
_GARBLED = re.compile(
    f"[^\\x00-\\x7f{_LOWER}{_UPPER}{_SIGNS}]|[{_LOWER}{_UPPER}]{{3}}|[a-z][{_UPPER}]"
    f"|[a-z][{_SIGNS[:12]}\u201c\u201d\u2026][a-z]|[ÃÂ][{_SIGNS}]"
)


def decode(content: bytes, name: str, encoding: str | None = None) -> str:
    """A byte-order mark decides first, then ``encoding``, then the content."""
    marked = next((codec for marks, codec in _MARKS if content.startswith(marks)), None)
    stated = marked or encoding or _unmarked_utf16(content)
    try:
        return content.decode(stated or "utf-8")
    except UnicodeDecodeError as error:
        if stated is None and (text := _western(content)) is not None:
            return text
        line = content.count(b"\n", 0, error.start) + 1
        raise InvalidRequest.at(
            name,
            f"line {line} is not {stated or 'UTF-8 or Western European'} text; save the file as "
            "'CSV UTF-8', or set the option `encoding`, such as cp1250 or shift_jis",
        ) from None
    except (LookupError, ValueError):
        raise InvalidRequest.at("encoding", "is not a known text encoding") from None


def _unmarked_utf16(content: bytes) -> str | None:
    start = content[:2000]
    for codec, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return codec
    return None


def _western(content: bytes) -> str | None:
    """The text in the Western Windows code page, if it looks right in that."""
    text = content.decode("cp1252", errors="replace")
    return None if _GARBLED.search(text) else text
