"""Which atoms can go in every optimal set, in some, and in none, without listing the sets."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from uapc.analysis.levels import REMOVE
from uapc.analysis.results import Atom, Summary
from uapc.analysis.search.proposals import Answer, Search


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


class Settling:
    """Decides the rest of a tally by asking for optimal sets that would change it."""

    def __init__(
        self,
        search: Search,
        tally: Tally,
        preferred: Sequence[int],
        certify: Callable[[Answer], object],
    ) -> None:
        self._search, self._tally = search, tally
        self._preferred, self._certify = preferred, certify
        self._removal = {x: row[REMOVE] for x, row in search.admit.items() if REMOVE in row}

    def run(self) -> None:
        tally = self._tally
        tally.settled.update(label for label in tally.removable if label not in self._removal)
        if not self._search.budget.left():
            return
        for label in tally.removable:
            unseen = label not in tally.gone and label not in tally.settled
            if unseen and not self._try([self._removal[label]]):
                self._settle([label])
        if not tally.settled.issuperset(tally.removable):
            # A preference weighs all labels against each other.
            parts = self._search.independent_parts(self._search.labels if self._preferred else ())
            self._try_nogoods()
            for part in parts:
                self._exhaust(part)

    def _record(self, answer: Answer) -> None:
        removed = {x for x in self._tally.removable if self._removal.get(x) in answer}
        if removed - self._tally.gone:
            self._certify(answer)
        self._tally.add(removed)

    def _settle(self, labels: Iterable[str]) -> None:
        """No other set shows more about these, unless Z3 has left a question open."""
        if not self._search.budget.undecided:
            self._tally.settled.update(labels)

    def _try(self, forced: Sequence[int]) -> bool:
        """Record an optimal set that admits all that an answer with these literals does, if any."""
        answer = self._search.find([*self._preferred, *forced])
        if answer is not None:
            answer = self._search.find([*self._preferred, *self._search.keeping(answer)])
        if answer is not None:
            self._record(answer)
        return answer is not None

    def _try_nogoods(self) -> None:
        """Granting all the rest of a nogood is the likeliest way to make an atom stay."""
        search = self._search
        known = [(leaf, nogood) for leaf in search.leaves for nogood in leaf.nogoods]
        for leaf, nogood in known:
            for label in sorted(nogood) if len(nogood) > 1 else ():
                if label in self._tally.gone and label not in self._tally.settled:
                    own = search.covers[leaf.number][label].values()
                    self._try([x for x in search.literals(leaf, nogood) if x not in own])

    def _exhaust(self, part: Sequence[str]) -> None:
        atoms = set(part).intersection(self._tally.removable) - self._tally.settled
        for answer in self._search.answers(self._preferred, part) if atoms else ():
            self._record(answer)
            if atoms <= self._tally.settled:
                return
        self._settle(atoms)
