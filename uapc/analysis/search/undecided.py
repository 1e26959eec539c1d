"""What the questions without an answer leave open, and what they have no bearing on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence, Set

from uapc.analysis.connected_labels import leaders
from uapc.analysis.levels import name_of
from uapc.analysis.results import Atom, OpenLevel
from uapc.analysis.search.proposals import Search


def seek_withheld(search: Search, seen: Set[int]) -> None:
    """Note each level that no set so far has, as a literal in `seen`, but that some set might."""
    unseen = {x for label in search.reported for x in search.admit.get(label, {}).values()} - seen
    while unseen:
        hopeful = search.might([search.program.at_least(1, [(x, 1) for x in sorted(unseen)])])
        if hopeful is None:
            return
        search.withhold(unseen & hopeful, hopeful)
        unseen -= hopeful


def open_levels(search: Search, atoms: Sequence[Atom]) -> Iterator[OpenLevel]:
    for atom in atoms:
        for level, text in atom.options.items():
            nodes = search.withheld.get(search.admit.get(atom.label, {}).get(level, 0))
            if nodes is not None:
                yield OpenLevel(atom.label, name_of(level), text, tuple(sorted(nodes)))


def borne_on(search: Search) -> set[str]:
    """The labels that a set might have to keep in exchange for a level that is in doubt.

    In `x>0, y>0 ⊢ P(x)`, no answer about `x>0` can make `y>0` needed.
    """
    if not search.budget.left():
        return set(search.labels)  # some leaves were never asked
    links = [groups for leaf in search.leaves for groups in leaf.failure.related_groups()]
    leader = leaders(search.labels, filter(None, [*links, *map(list, search.fused_with.items())]))
    doubted = {leader[group] for leaf in search.leaves for one in leaf.doubts for group in one}
    return {label for label in search.labels if leader[label] in doubted}
