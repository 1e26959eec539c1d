"""When DA is learned: between solves, inside a solve, or before the search.

An encoding chooses with a fact `strategy(propagator)` or `strategy(eager)`.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import clingo

from uapc.analysis.labels.facts import Fact
from uapc.analysis.labels.labelling import LabelledProof
from uapc.analysis.leaves.budget import Budget
from uapc.analysis.leaves.leaf import Leaf
from uapc.analysis.leaves.ranges import Nogood
from uapc.analysis.options import Options
from uapc.analysis.search.preferences import Preferences, has_preference
from uapc.analysis.search.program import LogicProgram
from uapc.analysis.search.proposals import Answer, Search
from uapc.arithmetic import deadline
from uapc.errors import InputError


class _Propagator(clingo.Propagator):
    def __init__(self, search: Search) -> None:
        self._search = search
        self._solver_literal: dict[int, int] = {}
        self._waiting: list[list[int]] = []

    def init(self, init: clingo.PropagateInit) -> None:
        init.check_mode = clingo.PropagatorCheckMode.Total
        self._solver_literal = {x: init.solver_literal(x) for x in self._search.watched}
        for literal in self._solver_literal.values():
            init.freeze_literal(literal)

    def check(self, control: clingo.PropagateControl) -> None:
        search, mapped = self._search, self._solver_literal
        # A nogood can make clingo jump back without a conflict, so the candidate is read anew.
        # Once it is gone, the rest of a batch waits for the next one.
        while control.assignment.is_total:
            deadline.check()
            if not self._waiting:
                is_true = control.assignment.is_true
                answer = frozenset(x for x, literal in mapped.items() if is_true(literal))
                self._waiting = [search.literals(*found) for found in search.objections(answer)]
            if not self._waiting:
                return
            nogood = [mapped[x] if x > 0 else -mapped[-x] for x in self._waiting.pop()]
            if not (control.add_nogood(nogood, lock=True) and control.propagate()):
                return


class PreferringSearch(Search):
    """A search that knows the preferences among the options of its program."""

    _preferences: Preferences | None = None

    def preferred(self) -> list[int]:
        """The assumptions that leave only the preferred sets."""
        if self._preferences is None and has_preference(self.program):
            admits = [x for label in self.reported for x in self.admit.get(label, {}).values()]
            self._preferences = Preferences(self.program, super().find, admits, self.watched)
        return [self._preferences.switch] if self._preferences else []

    def find(self, assumptions: Sequence[int] = ()) -> Answer | None:
        if self._preferences and self._preferences.switch in assumptions:
            return self._preferences.find(assumptions)
        return super().find(assumptions)


class PropagatingSearch(PreferringSearch):
    def __init__(self, labelled: LabelledProof, program: LogicProgram, budget: Budget) -> None:
        # Each thread of clingo would call into the one Z3 context and its caches.
        if program.threads() > 1:
            raise InputError("the propagator works with one thread of clingo only")
        super().__init__(labelled, program, budget)
        program.control.register_propagator(_Propagator(self))


class EagerSearch(PreferringSearch):
    """Its program has the DA facts, so the leaves have nothing to add."""

    def objections(self, answer: Answer) -> list[tuple[Leaf, Nogood]]:
        return []

    def might(self, assumptions: Sequence[int]) -> Answer | None:
        """The DA facts leave out what is in doubt, so with any doubt every level might hold."""
        return frozenset(self.watched) if self.in_doubt else super().might(assumptions)


def enumerate_da(search: Search) -> Iterator[Fact]:
    """DA facts for each leaf on its own: ranges that together hold every set that it accepts."""
    for part, leaf in enumerate(search.leaves):
        this_leaf = search.program.new_switch()
        seen_valid = seen_failing = seen_doubts = 0
        while True:
            deadline.check()
            settled = [search.inside(leaf, valid) for valid in leaf.valid[seen_valid:]]
            ruled_out = [*leaf.nogoods[seen_failing:], *leaf.doubts[seen_doubts:]]
            settled += [search.literals(leaf, nogood) for nogood in ruled_out]
            search.program.forbid([this_leaf, *literals] for literals in settled)
            seen_valid, seen_failing, seen_doubts = map(
                len, (leaf.valid, leaf.nogoods, leaf.doubts)
            )
            answer = search.program.solve([this_leaf], search.watched)
            if answer is None:
                break
            leaf.settle(search.asked_of(leaf, answer))
        yield "query", part, leaf.number
        for index, valid in enumerate(leaf.valid):
            yield "da", part, index
            for group, levels in valid.items():
                for level in sorted(leaf.possible[group] - levels):
                    yield "da_excludes", part, index, group, level


def make_search(
    labelled: LabelledProof, facts: Sequence[Fact], options: Options
) -> PreferringSearch:
    program, budget = LogicProgram(facts, options), Budget()
    match sorted(name for (name,) in program.atoms("strategy", 1)):
        case [] | ["lazy"]:
            return PreferringSearch(labelled, program, budget)
        case ["propagator"]:
            return PropagatingSearch(labelled, program, budget)
        case ["eager"]:
            first = Search(labelled, program, budget)
            search = EagerSearch(
                labelled, LogicProgram([*facts, *enumerate_da(first)], options), budget
            )
            search.leaves = first.leaves
            search.in_doubt = any(leaf.doubts for leaf in first.leaves)
            return search
    raise InputError("an encoding has one strategy: lazy, propagator or eager", options.encoding)
