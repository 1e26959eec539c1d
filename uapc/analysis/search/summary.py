"""Which atoms can go in every optimal set, in some, and in none, without listing the sets."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence, Set
from contextlib import suppress

from uapc.analysis.levels import REMOVE
from uapc.analysis.results import Atom, Summary
from uapc.analysis.search.proposals import Answer, Search
from uapc.analysis.search.undecided import borne_on
from uapc.errors import OutOfTime

_FEW_SETS = 64
"""Listing this many is cheaper than learning every nogood of a real proof."""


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

    def summary(self, in_doubt: Set[str] = frozenset()) -> Summary:
        settled = self.settled - in_doubt

        def having(gone: bool, stayed: bool) -> tuple[str, ...]:
            return tuple(
                label
                for label in self.labels
                if label in settled
                and (label in self.gone) == gone
                and (not gone or (label in self.stayed) == stayed)
            )

        undecided = tuple(label for label in self.labels if label not in settled)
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

    def summary(self, listed_all: bool) -> Summary:
        """`listed_all` says that the tally has every set that is known to hold."""
        tally, search = self._tally, self._search
        tally.settled.update(label for label in tally.removable if label not in self._removal)
        with suppress(OutOfTime):
            if listed_all:
                tally.settled.update(tally.labels)
            elif search.budget.left():
                self._seek_sets()
        if not search.in_doubt and search.budget.left():
            return tally.summary()
        in_doubt = set(tally.removable).intersection(self._removal)
        with suppress(OutOfTime):
            for label in sorted(in_doubt - tally.gone):
                if search.might([self._removal[label]]) is None:
                    tally.settled.add(label)
                    in_doubt.remove(label)
            # A preference weighs all labels against each other.
            in_doubt -= set() if self._preferred else tally.gone - borne_on(search)
        return tally.summary(in_doubt)

    def _seek_sets(self) -> None:
        tally = self._tally
        for label in tally.removable:
            unseen = label not in tally.gone and label not in tally.settled
            if unseen and not self._try([self._removal[label]]):
                tally.settled.add(label)
        if self._exhaust(self._search.labels, _FEW_SETS):
            return
        parts = self._search.independent_parts(self._search.labels if self._preferred else ())
        self._try_nogoods()
        for part in parts:
            self._exhaust(part)

    def _record(self, answer: Answer) -> None:
        removed = {x for x in self._tally.removable if self._removal.get(x) in answer}
        if removed - self._tally.gone:
            self._certify(answer)
        self._tally.add(removed)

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

    def _exhaust(self, part: Sequence[str], most: int | None = None) -> bool:
        """List the sets of an independent part until its atoms are settled, or give up."""
        atoms = set(part).intersection(self._tally.removable) - self._tally.settled
        for count, answer in enumerate(
            self._search.answers(self._preferred, part) if atoms else ()
        ):
            self._record(answer)
            if atoms <= self._tally.settled:
                break
            if count == most:
                return False
        self._tally.settled |= atoms
        return True
