"""Asks Z3 whether a leaf holds in a range, and remembers the answers."""

from __future__ import annotations

from uapc.analysis.leaves.budget import Budget
from uapc.analysis.leaves.failures import Failure
from uapc.analysis.leaves.ranges import ONLY_ID, LevelRange, Levels, Nogood
from uapc.analysis.levels import ID, REMOVE
from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Sat, Unknown, Unsat, refute
from uapc.check.terms import Formula


class AskedLeaf:
    """One of the failures of the leaf at node `number`.

    `possible` has the levels that each group can take here. An `exact` group is a hint that takes
    just one level in all instances of a set; any other takes every level up to its highest.
    """

    def __init__(
        self,
        number: int,
        failure: Failure,
        possible: LevelRange,
        exact: frozenset[str],
        budget: Budget,
    ) -> None:
        self.number, self.failure, self._budget = number, failure, budget
        self.groups = sorted(failure.effects)
        self.possible = {group: possible[group] for group in self.groups}
        self.exact = frozenset(group for group in self.groups if group in exact)
        self.as_written: LevelRange = dict.fromkeys(self.groups, ONLY_ID)
        self.valid: list[LevelRange] = [self.as_written]
        """Ranges that hold. A group that one leaves out can take any level."""
        self.nogoods: list[Nogood] = []
        self.doubts: list[Nogood] = []
        self.unanswered = False
        """Whether it has had a doubt, or `missing_nogoods` has had no answer."""
        self.alike = {
            group: groups
            for found in failure.interchangeable()
            if (groups := [g for g in found if g not in exact and REMOVE in self.possible[g]])
            for group in groups
        }
        """For a statement, all those whose removal does the same to this leaf."""
        self._own_core: LevelRange | None = None

    def up_to(self, group: str, level: str) -> Levels:
        """The levels of the instances when a group is at some level."""
        if group in self.exact:
            return frozenset({level})
        return self.possible[group] if level == REMOVE else frozenset({ID, level})

    def is_known_valid(self, levels: LevelRange) -> bool:
        return any(
            all(levels[group] <= allowed for group, allowed in valid.items())
            for valid in reversed(self.valid)
        )

    def ask(self, levels: LevelRange, seconds: float | None = None) -> Sat | Unknown | None:
        """None if every instance of a range holds. Without `seconds`, Z3 is asked briefly."""
        return None if self.is_known_valid(levels) else self._ask_z3(levels, seconds)

    def _ask_z3(self, levels: LevelRange, seconds: float | None) -> Sat | Unknown | None:
        answer = self._refute(self.failure.formulas(levels), seconds)
        if not isinstance(answer, Unsat):
            return answer
        conjuncts, effects = self.failure.conjuncts, self.failure.effects
        needed = sorted({group for index in answer.core for group in conjuncts[index].groups})
        wider = {g: effects[g].no_harder_than(levels[g], self.possible[g]) for g in needed}
        self.valid.append({g: found for g, found in wider.items() if found != self.possible[g]})
        return None

    def _refute(self, formulas: list[Formula], seconds: float | None) -> Unsat | Sat | Unknown:
        deadline.check()
        limit = self._budget.patience() if seconds is None else min(seconds, self._budget.left())
        return refute(formulas, seconds=limit, core=True, briefly=seconds is None)

    def own_core(self, may_ask: bool = True) -> LevelRange:
        """The valid range that the leaf as it is written gives, by the core of its proof.

        Unless it `may_ask` Z3, the core is the coarse one that is remembered from proving.
        """
        if self._own_core is None:
            holds = self._ask_z3(self.as_written, None if may_ask else 0) is None
            self._own_core = self.valid[-1] if holds else self.as_written
        return self._own_core

    def record(self, nogood: Nogood) -> None:
        self.nogoods.append(nogood)
        for group in [g for g in nogood if g in self.alike and REMOVE in nogood[g]]:
            rest = {g: levels for g, levels in nogood.items() if g != group}
            others = (other for other in self.alike[group] if other != group)
            self.nogoods += [{**rest, other: nogood[group]} for other in others]
