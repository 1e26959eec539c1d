"""An entry as a list of words, which stays the same when lines move, and where those words stand.

    x>0  ->  /* why */ x>=0      has the words      x>0    ->    x>=0

Two entries with equal words mean the same, and a place in one has its counterpart in the other.
"""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from uapc.check.terms import Origin
from uapc.syntax.archive import Entry
from uapc.syntax.parsing.lexer import COMMENT, LINE_COMMENT
from uapc.syntax.source import printable

# Blanks can matter within quotes. `//` is a comment only in some blocks, so it counts as a word.
_WORD = re.compile(
    rf'{COMMENT}|(?P<word>{LINE_COMMENT}|(?:"(?:[^"\\]++|\\"?+)*+"|“[^”]*+”|/(?![*/])|[^\s/])++|/)'
)
_ONE_LINE = re.compile(r"[^\r\n]+(?:\r\n?|\n)?|\r\n?|\n")
# What a message quotes matches too, so that it stays as it is.
LINE_IN_WORDS = re.compile(r'`[^`\n]*`|"[^"\n]*"|\bline (\d{1,9})\b(?:, column (\d{1,9}))?')


class Lost(Exception):
    """A place has no one counterpart."""


class Spot(NamedTuple):
    """Where a word stands. One that goes over several lines has a spot on each."""

    start: int
    end: int
    line: int
    column: int


class Words:
    def __init__(self, entry: Entry) -> None:
        self.source = entry.source
        self.blocks: list[tuple[str, str, list[str]]] = []
        """The kind, the name and the words of each block, the shared ones too."""
        self._spans: list[tuple[int, int]] = []
        for block in (*entry.shared, *entry.outline.blocks):
            found = _WORD.finditer(self.source.text, block.start, block.end)
            words = [word for word in found if word["word"]]
            kind = "shared" if block in entry.shared else block.kind
            self.blocks.append((kind, block.name, [word[0] for word in words]))
            self._spans += (word.span() for word in words)

    @cached_property
    def spots(self) -> list[Spot]:
        return list(self._spots())

    def _spots(self) -> Iterator[Spot]:
        for span in self._spans:
            for piece in _ONE_LINE.finditer(self.source.text, *span):
                origin = self.source.origin(*piece.span())
                yield Spot(origin.start, origin.end, origin.line, origin.column)


class Move:
    """From where the words stood when a record was made, to where they stand now."""

    def __init__(self, path: str, spots: Sequence[Spot], now: Words) -> None:
        if len(spots) != len(now.spots):
            raise Lost
        self._old, self._new, self._source = spots, now.spots, now.source
        self._path, self._stayed = printable(path), spots == now.spots
        self._after_path = re.compile(rf"{re.escape(self._path)}:\d+:\d")
        self._starts = [spot.start for spot in spots]
        self._lines: dict[int, list[int]] = {}
        for index, spot in enumerate(spots):
            self._lines.setdefault(spot.line, []).append(index)

    def origin(self, start: int, end: int, via: tuple[Origin, ...]) -> Origin:
        new_start = self._offset(start)
        new_end = self._offset(end - 1) + 1 if end > start else new_start
        return self._source.origin(new_start, new_end, via)

    def _offset(self, offset: int) -> int:
        if self._stayed:
            return offset
        index = bisect_right(self._starts, offset) - 1
        if index < 0:
            raise Lost
        old, new = self._old[index], self._new[index]
        # Between two words, it has a counterpart only if the gap is as wide as it was.
        if offset > old.end and self._gap(self._old, index) != self._gap(self._new, index):
            raise Lost
        if offset > old.end and index + 1 == len(self._old):
            raise Lost
        return offset - old.start + new.start

    @staticmethod
    def _gap(spots: Sequence[Spot], index: int) -> list[int]:
        return [after.start - spots[index].end for after in spots[index + 1 : index + 2]]

    def line(self, line: int) -> int:
        """It is lost if the line has been broken in two."""
        lines = {self._new[index].line for index in self._lines.get(line, ())}
        if len(lines) != 1 and not self._stayed:
            raise Lost
        return lines.pop() if lines else line

    def _offset_at(self, line: int, column: int) -> int:
        before = [x for x in self._lines.get(line, ()) if self._old[x].column <= column]
        if not before:
            raise Lost
        spot = self._old[before[-1]]
        return self._offset(spot.start + column - spot.column)

    def text(self, text: str) -> str:
        """A message with the lines and columns of today."""
        if "line " in text:
            text = LINE_IN_WORDS.sub(self._in_words, text)
        if expected := len(self._after_path.findall(text)):
            # An `InputError` as it prints, perhaps with the same words before each of its lines.
            error = rf"^(.*?){re.escape(self._path)}:(\d+):(\d+): (.*)\n\1  .*\n\1 +\^$"
            text, count = re.subn(error, self._error, text, flags=re.MULTILINE)
            if count != expected:
                raise Lost
        return text

    def _in_words(self, found: re.Match[str]) -> str:
        if found[1] is None or self._stayed:
            return found[0]
        if found[2] is None:
            return f"line {self.line(int(found[1]))}"
        offset = self._offset_at(int(found[1]), int(found[2]))
        place = self._source.origin(offset, offset)
        return f"line {place.line}, column {place.column}"

    def _error(self, found: re.Match[str]) -> str:
        error = self._source.error(self._offset_at(int(found[2]), int(found[3])), found[4])
        return "\n".join(found[1] + line for line in str(error).split("\n"))
