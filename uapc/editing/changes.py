"""What an instance changes at each place of the source, and which definitions can take that."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

from uapc.analysis import levels
from uapc.analysis.labels.senses import hint_senses
from uapc.analysis.proof_analysis import Analysis
from uapc.analysis.tags import tag_of
from uapc.check.terms import Assign, AssignAny, Cmp, Node, Origin, atoms
from uapc.syntax.archive import Entry
from uapc.syntax.printer import show

Span = tuple[int, int]
Site = tuple[Span, ...]
"""The uses of definitions that lead to a phrase, the outermost first, and then the phrase."""

_WORD = re.compile(r"\w+")


@dataclass(frozen=True, slots=True)
class Change:
    removed: bool = False
    relation: str | None = None
    term: str | None = None
    """The new right side of a comparison or an assignment."""
    invariants: tuple[str, ...] = ()
    """The new annotation of a loop or an ODE."""
    once: bool = False
    """Whether a loop gives way to its body."""
    dual: bool = False
    """Whether the atom gets stronger. If it is removed, `false` takes its place."""


KEEP, REMOVAL = Change(), Change(removed=True)


def site_of(origin: Origin) -> Site:
    return tuple((place.start, place.end) for place in (*origin.via, origin))


def change_at(atom: Node, level: str) -> Change:
    """What a level does to the text of a labelled atom."""
    if level == levels.REMOVE:
        return replace(REMOVAL, dual=tag_of(atom).dual) if atom.tag else KEEP
    form = levels.at_level(atom, level)
    if form != atom and isinstance(form, AssignAny):
        return Change(term="*")
    if form == atom or not isinstance(form, Cmp | Assign):
        return KEEP
    term = None if form.parts[-1] == atom.parts[-1] else show(form.parts[-1])
    relation = form.op if isinstance(form, Cmp) else None
    return Change(relation=relation, term=term, dual=tag_of(atom).dual)


def _meet(first: Change, second: Change) -> Change:
    """The greatest change that goes beyond neither."""
    if first.dual != second.dual:
        return KEEP
    if first.removed or second.removed:
        return second if first.removed else first
    return first if first == second else KEEP


def _met(pairs: Iterable[tuple[object, Change]]) -> dict[object, Change]:
    found: dict[object, Change] = {}
    for key, change in pairs:
        found[key] = _meet(found.get(key, change), change)
    return found


def _hint_atoms(analysis: Analysis) -> list[Node]:
    hints: list[Node] = []
    for node in analysis.labelled.proof.nodes:
        node.step.map_hints(hints.append)
    return [atom for hint in hints for atom in atoms(hint) if atom.tag]


def wanted_changes(
    analysis: Analysis,
    level_of: Mapping[str, str],
    written: Iterable[Node],
    gone: Iterable[Node] = (),
) -> dict[Site, Change]:
    """The change to each atom of the problem, and to those of some written hints.

    A written atom that the proof did not use follows a hint, or else an atom, with its text.
    """

    def changes(nodes: Iterable[Node]) -> list[tuple[Node, Change]]:
        return [(n, change_at(n, level_of.get(levels.label_of(n), levels.ID))) for n in nodes]

    problem = changes(analysis.labelled.problem.nodes.values())
    problem += [(atom, change_at(atom, levels.REMOVE)) for atom in gone]
    hints = changes(_hint_atoms(analysis))
    wanted = {site_of(atom.origin): change for atom, change in problem if atom.origin}
    used = _met((site_of(atom.origin), change) for atom, change in hints if atom.origin)
    by_text = _met(problem) | _met(hints)
    known = {site[-1] for site in wanted}
    senses = (pair for hint in written for pair in zip(atoms(hint), hint_senses(hint), strict=True))
    for atom, negated in senses:
        if atom.origin is None:
            continue
        site = site_of(atom.origin)
        # An unused hint that reaches into a definition of the problem goes where that goes.
        # `false` would not drop an atom that is plainly asserted.
        follows = atom in by_text and not (by_text[atom].dual and negated is None)
        if site in used or (follows and site[-1] not in known):
            wanted.setdefault(site, used.get(site) or by_text[atom])
    return wanted


class Changes:
    """The wanted changes, each either made where its phrase stands, or in an inlined copy."""

    def __init__(self, entry: Entry, wanted: Mapping[Site, Change], others: Iterable[str]) -> None:
        """`others` are the texts of the other entries of the file."""
        self.wanted = wanted
        # A definition that repeats a shared one has to go on agreeing with it.
        repeated = (entry.scope.symbols[name].body for name in entry.scope.repeated)
        frozen = [*_shared_with(entry, others), *((b.start, b.end) for b in repeated if b)]
        with_parameters = [
            (symbol.body.start, symbol.body.end)
            for symbol in entry.scope.symbols.values()
            if symbol.body and symbol.parameters
        ]
        votes: dict[Span, set[Change]] = {}
        for site, change in wanted.items():
            if len(site) > 1:
                votes.setdefault(site[-1], set()).add(change)
        self.in_definitions: dict[Span, Change] = {}
        for span, (change, *dissent) in votes.items():
            # In a body, a parameter could capture a name of the new text.
            barred = frozen + with_parameters if change.term or change.invariants else frozen
            if not dissent and not any(start <= span[0] < end for start, end in barred):
                self.in_definitions[span] = change
        self.inlined: set[Site] = {
            site[:depth]
            for site, change in wanted.items()
            if change != self.in_definitions.get(site[-1], KEEP)
            for depth in range(1, len(site))
        }

    def at(self, site: Site) -> Change:
        return self.wanted.get(site) or self.in_definitions.get(site[-1], KEEP)


def _shared_with(entry: Entry, others: Iterable[str]) -> Iterator[Span]:
    """The bodies of the shared definitions that another entry names, or reaches through one."""
    text = entry.source.text
    bodies = {
        name: symbol.body
        for name, symbol in entry.scope.symbols.items()
        if symbol.body and symbol.offset < entry.outline.start
    }
    pending = [word for other in others for word in _WORD.findall(other)] if bodies else []
    while pending:
        if body := bodies.pop(pending.pop(), None):
            yield body.start, body.end
            pending += _WORD.findall(text[body.start : body.end])
