"""The text of an entry, cut into lines and into the pieces that the page marks."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from uapc.analysis.results import Atom
from uapc.syntax.archive import Entry
from uapc.syntax.source import printable

_NEWLINE = re.compile(r"\r\n?|\n")
# Strings match so that nothing inside them does.
_TOKEN = re.compile(
    r'(?P<comment>/\*.*?(?:\*/|\Z))|"(?:[^"\\]|\\.)*+"|(?P<keyword>@invariant|\b(?:ArchiveEntry'
    r"|Theorem|Lemma|Exercise|(?:Shared)?Definitions|ProgramVariables|Problem|Tactic|End)\b)",
    re.DOTALL,
)


@dataclass(eq=False)
class Mark:
    """A place where atoms are written, or where a definition that holds them is used."""

    start: int
    end: int
    is_use: bool
    atoms: dict[str, Atom] = field(default_factory=dict)


class Piece(NamedTuple):
    text: str
    style: str = ""
    mark: int | None = None
    """An index into the marks. One that spans lines has a piece on each."""
    last: bool = True


class Line(NamedTuple):
    number: int
    pieces: list[Piece]


class Listing:
    """`excerpts` has the shared definitions that hold atoms of the entry, then the entry."""

    def __init__(self, entry: Entry, atoms: Sequence[Atom], hints: Sequence[Atom]) -> None:
        self._source = entry.source
        self.marks: list[Mark] = []
        self.excerpts: list[list[Line]] = []
        # A hint that a tactic copied from the problem was not written as one.
        in_problem = {atom.origin for atom in atoms}
        places = _places([*atoms, *(hint for hint in hints if hint.origin not in in_problem)])
        own = entry.outline.start, entry.outline.end
        for start, end in (*((block.start, block.end) for block in entry.shared), own):
            inside = [mark for mark in places if start <= mark.start < mark.end <= end]
            if inside or (start, end) == own:
                self.excerpts.append(self._lines(start, end, inside))
        self.numbers = {line.number for excerpt in self.excerpts for line in excerpt}
        problem = next((block for block in entry.outline.blocks if block.kind == "Problem"), None)
        self.problem_line = problem and self._source.origin(problem.start, problem.start).line
        """The page opens there, since declarations can fill many screens."""

    def _lines(self, start: int, end: int, marks: Sequence[Mark]) -> list[Line]:
        lines = [Line(self._source.origin(start, start).line, [])]
        for piece in self._pieces(start, end, marks):
            rows = _NEWLINE.split(piece.text)
            for index, row in enumerate(rows):
                if index:
                    lines.append(Line(lines[-1].number + 1, []))
                if index and piece.mark is not None:
                    lines[-1].pieces.append(Piece(row[: len(row) - len(row.lstrip())]))
                    row = row.lstrip()
                if row:
                    shown = "\t".join(map(printable, row.split("\t")))
                    lines[-1].pieces.append(piece._replace(text=shown, last=index == len(rows) - 1))
        written = [i for i, line in enumerate(lines) if any(p.text.strip() for p in line.pieces)]
        return lines[written[0] : written[-1] + 1] if written else []

    def _pieces(self, start: int, end: int, marks: Sequence[Mark]) -> Iterator[Piece]:
        text = self._source.text
        spans: list[tuple[int, int, Mark | str]] = [(m.start, m.end, m) for m in marks]
        tokens = _TOKEN.finditer(text, start, end)
        spans += [(*token.span(), token.lastgroup) for token in tokens if token.lastgroup]
        for first, after, what in sorted(spans, key=lambda span: span[0]):
            if first < start:
                continue  # a comment inside an atom
            yield Piece(text[start:first])
            if isinstance(what, Mark):
                yield Piece(text[first:after], mark=len(self.marks))
                self.marks.append(what)
            else:
                yield Piece(text[first:after], what)
            start = after
        yield Piece(text[start:end])


def _places(atoms: Sequence[Atom]) -> list[Mark]:
    marks: dict[tuple[int, int], Mark] = {}
    for atom in atoms:
        for origin in (atom.origin, *atom.origin.via) if atom.origin else ():
            span = origin.start, origin.end
            marks.setdefault(span, Mark(*span, origin is not atom.origin)).atoms[atom.label] = atom
    return list(marks.values())
