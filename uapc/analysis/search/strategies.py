"""When DA is learned: between solves, inside a solve, or before the search.

An encoding chooses with a fact `strategy(propagator)` or `strategy(eager)`.
"""

from __future__ import annotations

from collections.abc import Sequence

from uapc.analysis.labels.facts import Fact
from uapc.analysis.labels.labelling import LabelledProof
from uapc.analysis.leaves.budget import Budget
from uapc.analysis.leaves.leaf import Leaf
from uapc.analysis.leaves.ranges import Nogood
from uapc.analysis.options import Options
from uapc.analysis.search.da_facts import Survey
from uapc.analysis.search.preferences import Preferences, has_preference
from uapc.analysis.search.program import LogicProgram
from uapc.analysis.search.propagator import propagate
from uapc.analysis.search.proposals import Answer, Question, Search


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
        super().__init__(labelled, program, budget)
        propagate(program, self.watched, self._nogoods)

    def _nogoods(self, answer: Answer) -> list[list[int]]:
        return [self.literals(*found) for found in self.objections(answer)]


class EagerSearch(PreferringSearch):
    """Its program has the DA facts, so the leaves have nothing to add."""

    def objections(self, answer: Answer) -> list[tuple[Leaf, Nogood]]:
        return []

    def unconfirmed(self, answer: Answer) -> list[Question]:
        return []

    def might(self, assumptions: Sequence[int]) -> Answer | None:
        """The DA facts leave out what is in doubt, so with any doubt every level might hold."""
        return frozenset(self.watched) if self.in_doubt else super().might(assumptions)


def make_search(
    labelled: LabelledProof, facts: Sequence[Fact], options: Options
) -> PreferringSearch:
    program, budget = LogicProgram(facts, options), Budget()
    if program.strategy() == "lazy":
        return PreferringSearch(labelled, program, budget)
    if program.strategy() == "propagator":
        return PropagatingSearch(labelled, program, budget)
    first = Search(labelled, program, budget)
    survey = Survey(first)
    survey.finish(more_sets=True)
    search = EagerSearch(labelled, LogicProgram([*facts, *survey.facts()], options), budget)
    search.leaves, search.in_doubt = first.leaves, not survey.complete
    return search
