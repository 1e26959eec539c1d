"""The changes that the editor offers at a place. `apply` checks and makes the chosen one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from uapc.analysis.levels import REMOVE
from uapc.api import Atom, EntryResult, MutationSet
from uapc.lsp.places import Span, atoms_at, span
from uapc.report.text.sets import headline

_MOST_PLACES = 8
_DIFFERENT = " (changes the program)"


class Offer(NamedTuple):
    title: str
    mutate: list[tuple[str, str]]
    """Labels with their levels."""
    is_set: bool = False


def offers(result: EntryResult, start: int, end: int) -> list[Offer]:
    sets = {number: found for number, found in enumerate(result.sets, 1) if found.certified}
    copies: dict[Span, list[Atom]] = {}
    for atom in atoms_at(result.atoms, start, end):
        if atom.origin:
            copies.setdefault(span(atom.origin), []).append(atom)
    found = [x for atoms in copies.values() if (x := _at_place(result, [*sets.values()], atoms))]
    singles = {offer.title: offer for some in found[:_MOST_PLACES] for offer in some}
    inside = result.origin.start <= end and start <= result.origin.end
    wholes = [_whole(result, n, one) for n, one in sets.items() if one.mutations and inside]
    return [*singles.values(), *wholes]


def _at_place(result: EntryResult, sets: Sequence[MutationSet], atoms: list[Atom]) -> list[Offer]:
    """The atoms of one text in a definition change in all its uses if they can, or else singly."""
    found: list[Offer] = []
    for level in sorted(atoms[0].options, key=lambda level: level != REMOVE):
        together = [*_offer(result, sets, atoms, level)]
        found += together or [x for atom in atoms for x in _offer(result, sets, [atom], level)]
    return found


def _offer(
    result: EntryResult, sets: Sequence[MutationSet], atoms: list[Atom], level: str
) -> Iterator[Offer]:
    """At most one, from the first set that admits the level. Fused atoms come along."""
    asked = {atom.label for atom in atoms}
    for found in sets:
        labels = asked.union(*(group for group in found.fused if asked.intersection(group)))
        changed = [atom for atom in result.atoms if atom.label in labels]
        if all(level in x.options and level in found.admitted.get(x.label, ()) for x in changed):
            texts = " and ".join(dict.fromkeys(atom.text for atom in changed))
            named = f"{texts} ({', '.join(atom.label for atom in changed)})"
            weaker = " and ".join(dict.fromkeys(atom.options[level] for atom in changed))
            title = f"Remove {named}" if level == REMOVE else f"Weaken {named} to {weaker}"
            title += _DIFFERENT * any(atom.shapes_program for atom in changed)
            yield Offer(title, [(atom.label, _spelled(level)) for atom in changed])
            return


def _whole(result: EntryResult, number: int, found: MutationSet) -> Offer:
    """It names its mutations, since another search may number the sets differently."""
    statements = {atom.label for atom in result.atoms if atom.shapes_program}
    title = f"Apply set {number}: {headline(result, found).rstrip('.')}"
    title += _DIFFERENT * any(mutation.label in statements for mutation in found.mutations)
    return Offer(title, [(m.label, _spelled(m.choice)) for m in found.mutations], is_set=True)


def _spelled(level: str) -> str:
    """As `--mutate` takes it."""
    return "R" if level == REMOVE else level
