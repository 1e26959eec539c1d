"""From a range that fails, and its countermodel, to a nogood with few groups.

If `x>0, y>0 ⊢ x+1>0` fails without both assumptions, by x=-1 and y=1, then `y>0` can be put back
for free. Had y been 0, it would have taken another question. What cannot be put back is the nogood.
"""

from __future__ import annotations

from collections.abc import Iterator

from uapc.analysis.leaves.asking import AskedLeaf
from uapc.analysis.leaves.conjuncts import Conjunct
from uapc.analysis.leaves.failures import Failure
from uapc.analysis.leaves.ranges import ONLY_ID, Effect, LevelRange, Levels, Nogood
from uapc.analysis.levels import ID, REMOVE, highest
from uapc.arithmetic import solver
from uapc.arithmetic.solver import Model, Sat


def satisfies(leaf: AskedLeaf, model: Model, conjunct: Conjunct, levels: LevelRange) -> bool:
    """Whether a conjunct holds in some instance, at each of the levels given for an exact hint."""
    effects = leaf.failure.effects
    worst = {
        group: levels[group] if group in leaf.exact else effects[group].worst(levels[group])
        for group in conjunct.groups
    }
    return solver.satisfies(model, conjunct.render(worst, leaf.exact))


def widened(leaf: AskedLeaf, failing: LevelRange, relied_on: Failure, model: Model) -> Nogood:
    """The nogood of a failing range. An exact hint gets every level at which it fails as well."""
    nogood = {
        group: frozenset({highest(levels)})
        for group, levels in failing.items()
        if levels != ONLY_ID and group not in leaf.exact
    }
    wide = dict(failing)
    for group in sorted(leaf.exact.intersection(relied_on.effects)):
        possible = leaf.possible[group]
        wide[group] = relied_on.effects[group].no_easier_than(wide[group], possible)
        for level in sorted(possible - wide[group]):
            before = wide[group]
            wide[group] = before | {level}
            if not all(satisfies(leaf, model, c, wide) for c in relied_on.conjuncts_of[group]):
                wide[group] = before
        if wide[group] != possible:
            nogood[group] = wide[group]
    return nogood


class Explanation:
    """A range that gets lower and lower, always with a countermodel."""

    def __init__(self, leaf: AskedLeaf, failing: LevelRange, countermodel: Model) -> None:
        self._leaf, self._levels = leaf, dict(failing)
        for group, alike in leaf.alike.items():
            # One removal stands for all that are alike.
            removed = [g for g in alike if REMOVE in failing[g]] if group == alike[0] else []
            self._levels.update(dict.fromkeys(removed[1:], ONLY_ID))
        self._adopt(countermodel)

    def nogood(self) -> Nogood:
        """Put groups back to id, first all at once and then by halves, while the leaf fails."""
        leaf = self._leaf
        batches = [[group for group in leaf.groups if any(self._lower_levels(group))]]
        while batches:
            batch = [group for group in batches.pop() if self._levels[group] != ONLY_ID]
            lowered = self._levels | dict.fromkeys(batch, ONLY_ID)
            if batch and isinstance(answer := leaf.ask(lowered), Sat):
                self._levels = lowered
                self._adopt(answer.model)
            elif len(batch) > 1:
                batches += batch[len(batch) // 2 :], batch[: len(batch) // 2]
        return widened(leaf, self._levels, self._relied_on, self._model)

    def _adopt(self, model: Model) -> None:
        """Take a countermodel, and lower every level as far as it still fits, without Z3."""
        leaf, levels = self._leaf, self._levels
        self._model = model
        self._relied_on = leaf.failure.satisfied_part(lambda c: satisfies(leaf, model, c, levels))
        for group in leaf.groups:
            before, conjuncts = levels[group], self._relied_on.conjuncts_of.get(group, ())
            for lower in list(self._lower_levels(group)):
                levels[group] = lower
                if all(satisfies(leaf, model, conjunct, levels) for conjunct in conjuncts):
                    break
                levels[group] = before

    def _lower_levels(self, group: str) -> Iterator[Levels]:
        """Smaller ranges of one group at which the leaf is likelier to hold, the smallest first."""
        leaf, levels = self._leaf, self._levels[group]
        if levels == ONLY_ID:
            return
        if group in leaf.exact and leaf.failure.effects[group] is not Effect.HARDER:
            return
        yield ONLY_ID
        between = leaf.possible[group] if REMOVE in levels else levels if len(levels) > 2 else ()
        for level in sorted(set(between) - {ID, REMOVE}):
            yield leaf.up_to(group, level)
