"""The text of a file, how it was encoded, and places in it."""

from __future__ import annotations

import os
import re
import sys
from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property

from uapc.check.terms import Origin
from uapc.errors import InputError
from uapc.syntax import encodings
from uapc.syntax.limits import MAX_FILE_BYTES

_NEWLINE = re.compile(r"\r\n?|\n")
_STRAY_BYTE = re.compile(r"[\udc80-\udcff]")
_QUOTED_WIDTH = 160
_TOO_LONG = f"the file is too large: the limit is {MAX_FILE_BYTES:,} bytes"


def printable(text: str) -> str:
    """The text with a stand-in for each character that could move or recolour a terminal."""
    return "".join(c if c.isprintable() else " " if c.isspace() else "\ufffd" for c in text)


def without_stray_bytes(text: str) -> str:
    """A piece of a file as valid Unicode, with a stand-in for each byte that was not decoded."""
    return _STRAY_BYTE.sub("\ufffd", text)


@dataclass(frozen=True)
class Source:
    """A decoded file. The text keeps its line ends, and has no byte order mark."""

    path: str
    text: str
    encoding: str = "utf-8"
    bom: bytes = b""

    @property
    def encoding_is_guessed(self) -> bool:
        return self.encoding == encodings.GUESSED

    @property
    def newline(self) -> str:
        """The end of the first line, for whoever adds lines."""
        found = _NEWLINE.search(self.text)
        return found.group() if found else "\n"

    def encode(self, text: str | None = None) -> bytes:
        """The original bytes, or those of another text saved in the same way."""
        try:
            text = self.text if text is None else text
            return self.bom + text.encode(self.encoding, "surrogateescape")
        except UnicodeEncodeError as error:
            character = ascii(error.object[error.start])
            message = f"{character} cannot be written in {self.encoding}"
            raise InputError(message, printable(self.path)) from None

    @cached_property
    def _line_starts(self) -> list[int]:
        return [0, *(found.end() for found in _NEWLINE.finditer(self.text))]

    @cached_property
    def words(self) -> frozenset[str]:
        """Everything in the text that could be a name, so that a new name can avoid them."""
        return frozenset(re.findall(r"\w+", self.text))

    def origin(self, start: int, end: int, via: tuple[Origin, ...] = ()) -> Origin:
        starts = self._line_starts
        line = bisect_right(starts, start)
        return Origin(start, end, line, start - starts[line - 1] + 1, via)

    def error(self, offset: int, message: str) -> InputError:
        """An error that points at a character, and quotes its line."""
        place = self.origin(offset, offset)
        line_start = offset - place.column + 1
        # Of a long line, only the part around the character.
        first = line_start if place.column <= _QUOTED_WIDTH else offset - _QUOTED_WIDTH // 2
        line = _NEWLINE.split(self.text[first : offset + _QUOTED_WIDTH + 1], 1)[0]
        if first + len(line) > offset + _QUOTED_WIDTH:
            line = line[:-1] + "…"
        if skipped := first - line_start:
            line = "…" + line[1:]
        path = printable(self.path) or None
        return InputError(
            printable(message), path, place.line, place.column, printable(line), skipped
        )


def read_source(path: str | os.PathLike[str]) -> Source:
    """Read and decode a file; "-" is standard input."""
    name = "<stdin>" if path == "-" else os.fspath(path)
    try:
        if path != "-":
            with open(path, "rb") as file:
                data = file.read(MAX_FILE_BYTES + 1)
        elif sys.stdin is None:
            raise InputError("standard input is closed", name)
        else:
            data = sys.stdin.buffer.read(MAX_FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"cannot read the file: {reason}", printable(name)) from None
    return decode(data, name)


def text_source(text: str, path: str) -> Source:
    """The source of a text that is decoded already."""
    if len(text) > MAX_FILE_BYTES:
        raise InputError(_TOO_LONG, printable(path))
    return Source(path, text)


def decode(data: bytes, path: str) -> Source:
    if len(data) > MAX_FILE_BYTES:
        raise InputError(_TOO_LONG, printable(path))
    bom = encodings.byte_order_mark(data)
    data = data[len(bom) :]
    encoding = encodings.encoding_of(data, bom)
    if (stray := encodings.unreadable_byte(data, encoding)) is not None:
        offset = len(data[:stray].decode(encoding, "replace"))
        message = f"byte 0x{data[stray]:02X} is not valid {encoding}: save the file as UTF-8"
        raise Source(path, data.decode(encoding, "replace")).error(offset, message)
    text = data.decode(encoding, "surrogateescape")
    source = Source(path, text, encoding, bom)
    if "\0" in text:
        raise source.error(text.index("\0"), "this is not a text file: it holds a NUL character")
    return source
