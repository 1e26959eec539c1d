"""A leaf with all that is known about it. Every question of DA to Z3 is asked here."""

from __future__ import annotations

from collections.abc import Sequence

from uapc.analysis.leaves.budget import Budget
from uapc.analysis.leaves.failures import Failure
from uapc.analysis.leaves.nogoods import Explanation
from uapc.analysis.leaves.ranges import ONLY_ID, LevelRange, Levels, Nogood
from uapc.analysis.leaves.removals import Removals
from uapc.analysis.leaves.rendering import selects
from uapc.analysis.levels import ID, REMOVE, highest
from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Model, Sat, Unknown, Unsat, refute, settle_ahead
from uapc.check.terms import FALSE, Formula, Not, Or, conjunction

_MOST_TRIES_IN_VAIN = 4


class Leaf:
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
        self._removals = Removals(self)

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

    def objections(self, levels: LevelRange, likely_valid: bool = True) -> list[Nogood]:
        """What brief questions show against a range. Without any, it is valid or it is hard.

        Each removal is first tried alone, once: most of what a leaf needs it needs outright.
        """
        if self.is_known_valid(levels):
            return []
        known = len(self.nogoods)
        if untried := self._removals.untried(levels):
            if self.ask(levels, seconds=None if likely_valid else 0) is None:
                return []
            self._removals.try_each(untried)
        if len(self.nogoods) == known and isinstance(answer := self.ask(levels), Sat):
            self.learn(levels, answer.model)
        return self.nogoods[known:]

    def learn(self, failing: LevelRange, countermodel: Model) -> None:
        self.record(Explanation(self, failing, countermodel).nogood())

    def record(self, nogood: Nogood) -> None:
        self.nogoods.append(nogood)
        for group in [g for g in nogood if g in self.alike and REMOVE in nogood[g]]:
            rest = {g: levels for g, levels in nogood.items() if g != group}
            others = (other for other in self.alike[group] if other != group)
            self.nogoods += [{**rest, other: nogood[group]} for other in others]

    def doubt(self, unanswered: LevelRange) -> list[Nogood]:
        """Blame a few levels for a range on which Z3 gives no answer. Gives the new doubts.

        From the nearest valid range, one group after another is raised to its unanswered levels.
        Those that Z3 does not confirm briefly are to blame. Hints go last: they matter least.
        """
        beyond = [[g for g in valid if not unanswered[g] <= valid[g]] for valid in self.valid]
        # A hint that stays at id is never to blame, or else the proof itself would be in doubt.
        rising = min(
            (found for found in beyond if all(unanswered[group] != ONLY_ID for group in found)),
            key=len,
        )
        start = self.valid[beyond.index(rising)]
        reached = {**unanswered, **{group: _lowest(start[group]) for group in rising}}
        top = {group: frozenset({highest(unanswered[group])}) for group in self.groups}
        found: list[Nogood] = []
        for group in sorted(rising, key=lambda group: group in self.exact):
            raised = reached | {group: unanswered[group]}
            seconds = None if len(found) < _MOST_TRIES_IN_VAIN else 0
            answer = self.ask(raised, seconds)
            if answer is None:
                reached = raised
            elif isinstance(answer, Unknown):
                company = self._company(group, unanswered) if seconds is None else []
                found.append({g: top[g] for g in (group, *company)})
        if not found and not self.is_known_valid(unanswered):
            found = [{group: top[group] for group in rising}]
        self.doubts += found
        self.unanswered |= bool(found)
        return found

    def _company(self, group: str, unanswered: LevelRange) -> list[str]:
        """If a group's levels are confirmed on their own, the others that this does not cover."""
        alone = {**self.as_written, group: unanswered[group]}
        if self.ask(alone) is not None:
            return []
        valid = next(v for v in reversed(self.valid) if all(alone[g] <= v[g] for g in v))
        return [g for g in valid if not unanswered[g] <= valid[g]]

    def missing_nogoods(self) -> list[Nogood]:
        """Failures that no nogood so far rules out.

        Without any the nogoods say all there is, unless this sets `unanswered`.
        """
        if self.is_known_valid(self.possible):
            return []
        unexplained = [Not(self._hits(nogood)) for nogood in self.nogoods]
        anywhere = [conjunct.render(self.possible) for conjunct in self.failure.conjuncts]
        answer = self._refute([*unexplained, *anywhere], self._budget.first_wait())
        if isinstance(answer, Unsat):
            return []
        known = len(self.nogoods)
        if isinstance(answer, Sat):
            chosen = {
                group: self.up_to(group, level)
                for group, levels in self.possible.items()
                for level in sorted(levels)
                if answer.model.holds(selects(group, level, levels))
            }
            if len(chosen) == len(self.groups) and isinstance(again := self.ask(chosen), Sat):
                self.learn(chosen, again.model)
        self.unanswered |= len(self.nogoods) == known
        return self.nogoods[known:]

    def _hits(self, nogood: Nogood) -> Formula:
        """That the flags choose an instance whose set a nogood rules out."""
        demands = []
        for group, levels in nogood.items():
            if group not in self.exact:
                levels = levels | {REMOVE}  # a set that has R has every level below it
            any_of: Formula = FALSE
            for level in sorted(levels & self.possible[group]):
                any_of = Or(selects(group, level, self.possible[group]), any_of)
            demands.append(any_of)
        return conjunction(demands)


def _lowest(levels: Levels) -> Levels:
    return ONLY_ID if ID in levels else frozenset({min(levels)})


def wait_for(questions: Sequence[tuple[Leaf, LevelRange]], seconds: float) -> None:
    """Give some hard questions to the solver workers at once. `ask` then knows their answers."""
    deadline.check()
    settle_ahead([leaf.failure.formulas(levels) for leaf, levels in questions], seconds)
