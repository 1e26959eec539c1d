"""A leaf that learns from Z3's answers: nogoods from countermodels, and doubts from silence."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from uapc.analysis.leaves.asking import AskedLeaf
from uapc.analysis.leaves.nogoods import Explanation
from uapc.analysis.leaves.ranges import ONLY_ID, LevelRange, Levels, Nogood
from uapc.analysis.leaves.removals import Removals
from uapc.analysis.leaves.rendering import selects
from uapc.analysis.levels import ID, REMOVE, highest
from uapc.arithmetic import deadline
from uapc.arithmetic.solver import Model, Sat, Unknown, Unsat, settle_ahead
from uapc.check.terms import FALSE, Formula, Not, Or, conjunction

_MOST_TRIES_IN_VAIN = 4


class Leaf(AskedLeaf):
    @cached_property
    def _removals(self) -> Removals:
        return Removals(self)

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
