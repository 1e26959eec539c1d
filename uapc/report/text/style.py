"""Width, colour and wording helpers that all text reports share.

Rich would replace only `paint` and `columns_of`, since it splits the formulas that `fill` keeps
whole, and importing it makes every start slower.
"""

from __future__ import annotations

import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from uapc.syntax.source import printable

_CODES = {"bold": "1", "faint": "2", "bad": "31", "good": "32", "gone": "35", "weaker": "36"}
_WIDEST_COLUMN = 44


@dataclass(frozen=True)
class Style:
    """Colour only ever repeats what the characters say."""

    width: int = 100
    colour: bool = False

    def paint(self, text: str, role: str) -> str:
        return f"\x1b[{_CODES[role]}m{text}\x1b[0m" if self.colour and text else text

    def fill(self, items: Iterable[str], first: str = "", rest: str | None = None) -> Iterator[str]:
        """Lines of items that are never split, behind a prefix for the first and for the rest."""
        rest = " " * len(first) if rest is None else rest
        line, empty = first, True
        for item in map(printable, items):
            if not empty and len(line) + 1 + len(item) > self.width:
                yield line
                line, empty = rest, True
            line, empty = line + " " * (not empty) + item, False
        yield line.rstrip()

    def wrap(self, text: str, first: str = "", rest: str | None = None) -> Iterator[str]:
        return self.fill(text.split(), first, rest)


def columns_of(text: str) -> int:
    """How many cells of a terminal a text takes."""
    if text.isascii():
        return len(text)
    return sum(
        0 if unicodedata.combining(c) else 2 if unicodedata.east_asian_width(c) in "WF" else 1
        for c in text
    )


def table(rows: Sequence[Sequence[str]], indent: str) -> list[str]:
    """Aligned columns. One very long cell does not push all the others aside."""
    widths = [
        max((len(cell) for cell in column if len(cell) <= _WIDEST_COLUMN), default=0)
        for column in zip(*rows, strict=True)
    ]
    return [
        indent
        + "  ".join(
            printable(cell).ljust(width)
            for cell, width in zip(row, widths, strict=True)
            if cell or width
        ).rstrip()
        for row in rows
    ]


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def with_commas(items: Sequence[str]) -> list[str]:
    return [item + "," for item in items[:-1]] + list(items[-1:])


def block(lines: Iterable[str]) -> str:
    return "".join(line + "\n" for line in lines)
