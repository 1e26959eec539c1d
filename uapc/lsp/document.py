"""Places in a text: offsets for uapc, and lines and columns for the editor."""

from __future__ import annotations

import re
from bisect import bisect_right
from difflib import SequenceMatcher
from itertools import accumulate

from lsprotocol import types

from uapc.check.terms import Origin

# The protocol knows three line ends. `str.splitlines`, which pygls uses, knows eleven.
_LINE = re.compile(r"[^\r\n]*(?:\r\n?|\n)|[^\r\n]+")
_WORD = re.compile(r"\w+|[^\r\n]?")
_UNITS = {"utf-8": ("utf-8", 1), "utf-16": ("utf-16-le", 2), "utf-32": ("utf-32-le", 4)}


class Document:
    """One version of a text. `encoding` names the units in which the editor counts columns."""

    def __init__(self, uri: str, text: str, version: int | None, encoding: str) -> None:
        self.uri, self.text, self.version = uri, text, version
        self._codec, self._unit_bytes = _UNITS[encoding]
        self._lines: list[str] = _LINE.findall(text)
        if not text or text[-1] in "\r\n":
            self._lines.append("")
        self._starts = [0, *accumulate(map(len, self._lines))][:-1]

    def _units(self, text: str) -> int:
        return len(text.encode(self._codec, "surrogatepass")) // self._unit_bytes

    def position(self, offset: int) -> types.Position:
        line = bisect_right(self._starts, offset) - 1
        return types.Position(line, self._units(self.text[self._starts[line] : offset]))

    def offset(self, position: types.Position) -> int:
        """A position beyond the end of its line is at that end."""
        if position.line >= len(self._lines):
            return len(self.text)
        ends = list(accumulate(map(self._units, self._lines[position.line].rstrip("\r\n"))))
        return self._starts[position.line] + bisect_right(ends, position.character)

    def range(self, start: int, end: int) -> types.Range:
        return types.Range(self.position(start), self.position(end))

    def range_of(self, origin: Origin) -> types.Range:
        return self.range(origin.start, origin.end)

    def word_at(self, line: int, column: int) -> types.Range:
        """The word or the sign at a place as uapc's messages count it: in characters, from 1."""
        start = self._starts[min(line, len(self._starts)) - 1] + column - 1
        found = _WORD.match(self.text, start)
        return self.range(*found.span()) if found else self.range(start, start)

    def edits_to(self, text: str) -> list[types.TextEdit]:
        """Only the lines that differ are replaced, so the cursor and the marks stay."""
        lines = _LINE.findall(text)
        starts = [*self._starts, len(self.text)]
        changes = SequenceMatcher(None, _LINE.findall(self.text), lines).get_opcodes()
        return [
            types.TextEdit(self.range(starts[first], starts[after]), "".join(lines[start:end]))
            for tag, first, after, start, end in changes
            if tag != "equal"
        ]
