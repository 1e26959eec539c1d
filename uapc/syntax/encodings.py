"""Which encoding a file is in. What its comments hold has no say, unless nothing else does.

A byte that the encoding lacks is decoded to a lone surrogate (Python's `surrogateescape`), which
encodes to the same byte again. So comments in any code page survive an edit.
"""

from __future__ import annotations

import codecs
import re

GUESSED = "cp1252"
"""The encoding of a file that is no Unicode."""

# The mark of UTF-32-LE starts with that of UTF-16-LE, so it comes first.
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF8: "utf-8",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
}
# GBK, Big5, Shift JIS and the EUC family never use `*`, `/`, `"` or a line end as a second byte.
_STRING_OR_COMMENT = re.compile(
    rb'(?P<string>"(?:[^"\\]++|\\"?+)*+"?)|/\*.*?(?:\*/|\Z)|//[^\r\n]*', re.DOTALL
)


def byte_order_mark(data: bytes) -> bytes:
    return next((mark for mark in _BYTE_ORDER_MARKS if data.startswith(mark)), b"")


def encoding_of(data: bytes, mark: bytes) -> str:
    """The encoding of the bytes that follow a byte order mark, which may be empty."""
    if mark:
        return _BYTE_ORDER_MARKS[mark]
    # A model is mostly ASCII, so in UTF-16 nearly every other byte is zero.
    if 4 * data[1::2].count(0) > len(data):
        return "utf-16-le"
    if 4 * data[::2].count(0) > len(data):
        return "utf-16-be"
    if _first_stray_byte(data, "utf-8") is None:
        return "utf-8"
    # Text in Windows-1252 hardly ever spells a character of UTF-8. A model that mixes the two is
    # better refused as UTF-8 than read with its operators garbled.
    if _first_stray_byte(text := _blanked(data, strings=False), "utf-8") is not None:
        return "utf-8" if _has_utf8(_blanked(data, strings=True)) else GUESSED
    return "utf-8" if _has_utf8(data if text.isascii() else text) else GUESSED


def unreadable_byte(data: bytes, encoding: str) -> int | None:
    """The place of the first byte that has to be read, and that the encoding lacks."""
    found = _first_stray_byte(data, encoding)
    if found is None or encoding not in ("utf-8", GUESSED):
        return found
    return _first_stray_byte(_blanked(data, strings=encoding == GUESSED), encoding)


def _first_stray_byte(data: bytes, encoding: str) -> int | None:
    try:
        data.decode(encoding)
    except UnicodeDecodeError as error:
        return error.start
    return None


def _has_utf8(data: bytes) -> bool:
    return not data.decode("utf-8", "ignore").isascii()


def _blanked(data: bytes, strings: bool) -> bytes:
    """The bytes with blanks in place of the comments, and perhaps of the strings."""

    def blank(found: re.Match[bytes]) -> bytes:
        return found.group() if found["string"] and not strings else b" " * len(found.group())

    return _STRING_OR_COMMENT.sub(blank, data)
