"""Which text stands for an atom or an entry, and which atoms a piece of text stands for."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable

from uapc.api import Atom, Entry, EntryResult
from uapc.check.terms import Origin

Span = tuple[int, int]

_HEADER = re.compile(r'\w+[^"\r\n]*"(?:\\"|[^"\r\n])*"|\w+|.?')


def header(entry: Entry) -> Span:
    """The keyword and the name of an entry; of a bare formula, its first word."""
    found = _HEADER.match(entry.source.text, entry.outline.start, entry.outline.end)
    return found.span() if found else span(entry.origin)


def touches(entry: Entry, start: int, end: int) -> bool:
    """Whether a selection is in an entry, or in the definitions that it shares."""
    parts = [span(entry.origin), *((block.start, block.end) for block in entry.shared)]
    return any(first <= end and start <= after for first, after in parts)


def span(origin: Origin) -> Span:
    return origin.start, origin.end


def spans(atom: Atom) -> list[Span]:
    """Where it is written, and then the uses of definitions that bring it in, inside out."""
    return [span(x) for x in (atom.origin, *reversed(atom.origin.via))] if atom.origin else []


def atoms_at(atoms: Iterable[Atom], start: int, end: int) -> list[Atom]:
    """Those that a selection or the cursor touches. The cursor may stand just behind an atom."""
    touched = [(atom, s) for atom in atoms for s in spans(atom) if s[0] <= end and start <= s[1]]
    inside = [atom for atom, (first, after) in touched if start < after and first <= end]
    return list({atom.label: atom for atom in inside or (atom for atom, _ in touched)}.values())


def written_hints(result: EntryResult) -> list[Atom]:
    """A tactic may also make a hint up, or copy an atom of the problem."""
    in_problem = {atom.origin for atom in result.atoms}
    return [hint for hint in result.hints if hint.origin and hint.origin not in in_problem]


class Occupants:
    """The text of a definition stands for an atom in each use, and these may fare differently."""

    def __init__(self, result: EntryResult) -> None:
        self._entry = result.entry
        self._labels: dict[Span, list[str]] = {}
        for atom in (*result.atoms, *written_hints(result)):
            for place in spans(atom):
                self._labels.setdefault(place, []).append(atom.label)

    def place(self, atom: Atom, alike: Container[str]) -> tuple[Span, bool]:
        """The innermost text of the entry that stands for an atom and only for some labels.

        If there is none, the outermost, and False. Shared definitions are other entries' too.
        """
        own = [x for x in spans(atom) if x[0] >= self._entry.outline.start]
        for place in own:
            if all(label in alike for label in self._labels.get(place, ())):
                return place, True
        return own[-1] if own else header(self._entry), False
