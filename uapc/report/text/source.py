"""The user's own lines, with a mark and a label under each atom that a set changes."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain

from uapc.analysis.results import Atom
from uapc.report.text.style import Style, columns_of
from uapc.syntax.archive import Entry
from uapc.syntax.source import printable

GONE, WEAKER, MIXED, INSIDE = "^", "~", "?", "."
_ROLES = {GONE: "gone", WEAKER: "weaker", MIXED: "bold", INSIDE: "faint"}
_LINE = re.compile(r"[^\r\n]+")
_DEFINITION_HEAD = re.compile(r"(?:^|(?<=[\r\n;]))[ \t]*(?:Bool|HP|B)\s+\w")
_CLOSERS = re.compile(r"[^\r\n]*(?:[\r\n]+[ \t]*[})\];][ \t})\];*]*(?![^\r\n]))*")
_CONNECTIVE = re.compile(r"[&|]|<->|(?<!<)->")
_TRAILING_COMMENT = re.compile(r"\s*(/\*(?:(?!\*/).)*+(?:\*/)?|//.*)$")
_SHORTEST_COMMENT = 16
"""With less room than this, a comment at the end of a line is left out."""
_SHOWN_WHOLE = 40
"""Of a model with more lines, only those near a mark are shown."""
_MOST_LABELS = 4

Span = tuple[int, int]


@dataclass(frozen=True)
class _Mark:
    start: int
    end: int
    symbol: str
    caption: str


class MarkedSource:
    """`levels` has `G` or `R` for the labels that change."""

    def __init__(self, entry: Entry, atoms: Sequence[Atom], levels: Mapping[str, str]) -> None:
        self._entry, self._atoms, self._text = entry, atoms, entry.source.text
        self._marks = sorted(_marks(atoms, levels), key=lambda mark: (mark.start, -mark.end))
        self._starts = [mark.start for mark in self._marks]
        self._changed = levels.keys()
        self.symbols = {mark.symbol for mark in self._marks}

    def lines(self, style: Style) -> Iterator[str]:
        groups = [self._lines_of(span) for span in self._spans()]
        if sum(map(len, groups)) > _SHOWN_WHOLE:
            groups = [part for group in groups for part in self._near_marks(group)]
        line_of = self._entry.source.origin
        digits = len(str(line_of(*groups[-1][-1]).line)) if groups else 0
        previous = None
        for group in groups:
            if previous is not None and line_of(*group[0]).line > previous + 1:
                yield style.paint(f"  {'':{digits}} :", "faint")
            margin = min(self._indent(line) for line in group)
            for line in group:
                previous = line_of(*line).line
                number = str(previous)
                for row in self._rows(line, margin, max(40, style.width - digits - 5), style):
                    yield f"{style.paint(f'  {number:>{digits}} |', 'faint')} {row}"
                    number = ""

    def _spans(self) -> list[Span]:
        """The definitions that hold a changed atom, and the problem."""
        blocks = (*self._entry.shared, *self._entry.outline.blocks)
        spans = [(block.start, block.end) for block in blocks if block.kind == "Problem"]
        origins = [(a.origin, a.label) for a in self._atoms if a.origin and a.origin.via]
        for block in blocks if origins else ():
            if block.kind != "Definitions":
                continue
            found = _DEFINITION_HEAD.finditer(self._text, block.start, block.end)
            heads = [block.start, *(head.start() for head in found)]
            ends: dict[int, int] = {}
            wanted = set()
            for origin, label in origins:
                if block.start <= origin.start < block.end:
                    head = heads[max(0, bisect_left(heads, origin.start) - 1)]
                    ends[head] = max(ends.get(head, 0), origin.end)
                    if label in self._changed:
                        wanted.add(head)
            for head in wanted:
                closed = _CLOSERS.match(self._text, ends[head], block.end)
                spans.append((head, closed.end() if closed else ends[head]))
        merged: list[Span] = []
        for start, end in sorted(spans):
            if merged and start <= merged[-1][1]:
                start, end = merged[-1][0], max(merged.pop()[1], end)
            merged.append((start, end))
        return merged

    def _lines_of(self, span: Span) -> list[Span]:
        return [
            (line.start(), line.start() + len(line[0].rstrip()))
            for line in _LINE.finditer(self._text, *span)
            if line[0].strip()
        ]

    def _near_marks(self, lines: list[Span]) -> Iterator[list[Span]]:
        marked = {index for index, line in enumerate(lines) if self._marks_in(line)}
        group: list[Span] = []
        for index, line in enumerate(lines):
            if index == 0 or marked & {index - 1, index, index + 1}:
                group.append(line)
            elif group:
                yield group
                group = []
        if group:
            yield group

    def _marks_in(self, line: Span) -> list[_Mark]:
        start, end = line
        first, last = bisect_left(self._starts, start), bisect_left(self._starts, end)
        # One that began on an earlier line is the last to have begun there.
        return [mark for mark in self._marks[max(0, first - 1) : last] if mark.end > start]

    def _indent(self, line: Span) -> int:
        text = self._text[line[0] : line[1]]
        return len(text[: len(text) - len(text.lstrip())].expandtabs(4))

    def _rows(self, line: Span, margin: int, width: int, style: Style) -> Iterator[str]:
        """A line, broken to fit, each piece with its marks below it."""
        indent = min(self._indent(line) - margin, width // 3)
        start, end = line
        comment = ""
        if indent + columns_of(self._text[start:end].lstrip()) > width:
            end, comment = self._without_comment(line)
        continued = 0
        while start < end:
            while self._text[start].isspace():
                start += 1
            stop = self._break(start, end, width - indent - continued)
            text, *marks = self._piece((start, stop), indent + continued, style)
            yield text + (_shortened(comment, width - columns_of(text)) if stop == end else "")
            yield from marks
            start, continued = stop, 2

    def _without_comment(self, line: Span) -> tuple[int, str]:
        """Where the code on a line ends, and the comment that follows it."""
        found = _TRAILING_COMMENT.search(self._text, *line)
        if found is None or not self._text[line[0] : found.start()].strip():
            return line[1], ""
        return found.start(), printable(found[1])

    def _break(self, start: int, end: int, room: int) -> int:
        """Where to end a piece: before a connective if possible, and outside of marks."""
        if end - start <= room:
            return end
        marks = self._marks_in((start, start + room + 1))
        places = [
            at
            for at in range(start + room, start + room // 3, -1)
            if not any(mark.start < at < mark.end for mark in marks)
        ]
        before_connective = (at for at in places if _CONNECTIVE.match(self._text, at))
        after_gap = (at for at in places if self._text[at - 1] in " \t;,")
        between_tokens = (at for at in places if self._text[at] in "()[]{}*/+")
        return next(chain(before_connective, after_gap, between_tokens), start + room)

    def _piece(self, span: Span, indent: int, style: Style) -> Iterator[str]:
        start, stop = span
        text = printable(self._text[start:stop]).rstrip()
        yield " " * indent + text
        underline: list[tuple[int, str, str]] = []
        captions: list[list[tuple[int, str, str]]] = []
        for mark in self._marks_in(span):
            first = max(0, mark.start - start)
            column, role = indent + columns_of(text[:first]), _ROLES[mark.symbol]
            if not _fits(underline, column, gap=0):
                continue
            length = columns_of(text[first : mark.end - start])
            underline.append((column, mark.symbol * length, role))
            if mark.start >= start:
                row = next((row for row in captions if _fits(row, column, gap=1)), None)
                if row is None:
                    captions.append(row := [])
                row.append((column, mark.caption, role))
        for row in (underline, *captions) if underline else ():
            yield _placed(row, style)


def _shortened(comment: str, room: int) -> str:
    """A comment behind its code, without the blanks that aligned it, and cut to fit."""
    if columns_of(text := f"  {comment}") <= room:
        return text.rstrip()
    closing = "… */" if comment.startswith("/*") else "…"
    text = text[: max(room, 0)]
    while text and columns_of(text + closing) > room:
        text = text[:-1]
    return text + closing if room >= _SHORTEST_COMMENT else ""


def _fits(row: Sequence[tuple[int, str, str]], column: int, gap: int) -> bool:
    return not row or row[-1][0] + len(row[-1][1]) + gap <= column


def _placed(row: Sequence[tuple[int, str, str]], style: Style) -> str:
    line, used = "", 0
    for column, text, role in row:
        line += " " * (column - used) + style.paint(text, role)
        used = column + len(text)
    return line


def _marks(atoms: Sequence[Atom], levels: Mapping[str, str]) -> Iterator[_Mark]:
    """A definition that is used twice has two atoms at one place, and they may fare differently."""
    written: dict[Span, list[str]] = {}
    uses: dict[Span, list[str]] = {}
    for atom in atoms:
        if origin := atom.origin:
            written.setdefault((origin.start, origin.end), []).append(atom.label)
            if origin.via and atom.label in levels:
                uses.setdefault((origin.via[0].start, origin.via[0].end), []).append(atom.label)
    for span, labels in written.items():
        if changed := [label for label in labels if label in levels]:
            fates = {levels.get(label) for label in labels}
            symbol = MIXED if len(fates) > 1 else GONE if fates == {"R"} else WEAKER
            yield _Mark(*span, symbol, _caption(changed))
    for span, labels in uses.items():
        yield _Mark(*span, INSIDE, _caption(labels))


def _caption(labels: Sequence[str]) -> str:
    if len(labels) > _MOST_LABELS:
        return f"{labels[0]}..{labels[-1]}"
    return ",".join(labels)
