"""Which atoms can go in every optimal set, in some, and in none, without listing the sets."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from uapc.analysis.groups import leaders, members
from uapc.analysis.levels import REMOVE
from uapc.analysis.results import Atom, Summary
from uapc.analysis.search import Answer, Search
from uapc.errors import OutOfTime


class Tally:
    """What the optimal sets that have been seen show about each atom."""

    def __init__(self, atoms: Sequence[Atom]) -> None:
        self.labels = [atom.label for atom in atoms]
        self.removable = [atom.label for atom in atoms if REMOVE in atom.options]
        self.gone: set[str] = set()
        self.stayed: set[str] = set()
        self.settled = set(self.labels) - set(self.removable)
        """Atoms about which no further set has anything new to show."""

    def add(self, removed: Iterable[str]) -> None:
        gone = set(removed)
        self.gone |= gone
        self.stayed |= set(self.labels) - gone
        self.settled |= self.gone & self.stayed

    def summary(self) -> Summary:
        def having(gone: bool, stayed: bool) -> tuple[str, ...]:
            return tuple(
                label
                for label in self.labels
                if label in self.settled
                and (label in self.gone) == gone
                and (not gone or (label in self.stayed) == stayed)
            )

        undecided = tuple(label for label in self.labels if label not in self.settled)
        return Summary(having(True, False), having(True, True), having(False, True), undecided)


def settle(
    search: Search, tally: Tally, assumptions: Sequence[int], certify: Callable[[Answer], object]
) -> None:
    """Decide the rest of a tally by asking for sets that would change it.

    Labels that no nogood connects are independent, so each such part is searched on its own. That
    needs every nogood first. A preference connects all labels.
    """
    removal = {x: row[REMOVE] for x, row in search.admit.items() if REMOVE in row}
    tally.settled.update(label for label in tally.removable if label not in removal)

    def record(answer: Answer) -> None:
        removed = {x for x in tally.removable if removal.get(x) in answer}
        if removed - tally.gone:
            certify(answer)
        tally.add(removed)

    def maximal(forced: Sequence[int]) -> Answer | None:
        """An optimal answer that admits all that some answer with these literals does."""
        answer = search.find([*assumptions, *forced])
        if answer is None:
            return None
        rows = (search.admit.get(label, {}) for label in search.reported)
        return search.find([*assumptions, *(x for r in rows for x in r.values() if x in answer)])

    try:
        for label in tally.removable:
            if label not in tally.gone and label not in tally.settled:
                answer = maximal([removal[label]])
                if answer is not None:
                    record(answer)
                elif not search.budget.undecided:
                    tally.settled.add(label)
        if tally.settled.issuperset(tally.removable):
            return
        for leaf in search.leaves:
            while missing := leaf.missing_nogoods():
                search.learn([(leaf, nogood) for nogood in missing])
        nogoods = [(leaf, nogood) for leaf in search.leaves for nogood in leaf.nogoods]
        links = [[*nogood.levels] for _, nogood in nogoods if nogood.levels]
        links += [list(pair) for pair in search.fused_with.items()]
        part_of = leaders(search.labels, links + ([search.labels] if assumptions else []))
        # Granting all the rest of a nogood is the likeliest way to make an atom stay.
        for leaf, nogood in nogoods:
            for label in (
                nogood.levels.keys() & tally.gone - tally.settled if len(nogood.levels) > 1 else ()
            ):
                own = search.covers[leaf.number][label].values()
                answer = maximal([x for x in search.literals(leaf, nogood) if x not in own])
                if answer is not None:
                    record(answer)
        for part in members(search.reported, part_of):
            open_labels = [label for label in part if label in tally.removable]
            listing = search.program.new_switch() if not tally.settled >= set(open_labels) else 0
            while not tally.settled.issuperset(open_labels):
                answer = search.find([*assumptions, listing])
                if answer is None:
                    if search.budget.undecided:
                        break
                    tally.settled.update(open_labels)
                else:
                    record(answer)
                    more = search.beyond(answer, part)
                    search.program.forbid([[listing, *(-literal for literal in more)]])
    except OutOfTime:
        return
