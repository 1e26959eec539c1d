"""Trying each removal alone, with everything else as it is written."""

from __future__ import annotations

from functools import cached_property

from uapc.analysis.leaves.asking import AskedLeaf
from uapc.analysis.leaves.conjuncts import Conjunct
from uapc.analysis.leaves.nogoods import Explanation, satisfies, widened
from uapc.analysis.leaves.ranges import LevelRange
from uapc.analysis.leaves.rotation import Rotation
from uapc.analysis.levels import REMOVE
from uapc.arithmetic.solver import Model, Sat


class Removals:
    """The nogoods that it finds go to its leaf."""

    def __init__(self, leaf: AskedLeaf) -> None:
        self._leaf = leaf
        self._tried: set[str] = set()

    def untried(self, levels: LevelRange) -> list[str]:
        return [g for g in self._leaf.groups if REMOVE in levels[g] and g not in self._tried]

    def try_each(self, groups: list[str]) -> None:
        leaf = self._leaf
        needed = leaf.own_core() if len(groups) > 1 else leaf.as_written
        self._tried.update(group for group in groups if group not in needed)
        for group in groups:
            if group not in self._tried:
                self._tried.update(leaf.alike.get(group, [group]))
                levels = self._without(group)
                if isinstance(answer := leaf.ask(levels), Sat):
                    leaf.record(Explanation(leaf, levels, answer.model).nogood())
                    if not self._tried.issuperset(groups):
                        self._rotate(group, answer.model)

    def _without(self, group: str) -> LevelRange:
        return {**self._leaf.as_written, group: self._leaf.up_to(group, REMOVE)}

    @cached_property
    def _rotation(self) -> tuple[Rotation, dict[Conjunct, int]]:
        failure = self._leaf.failure
        index = {conjunct: number for number, conjunct in enumerate(failure.conjuncts)}
        return Rotation(failure.formulas(self._leaf.as_written)), index

    def _rotate(self, removed: str, model: Model) -> None:
        """Find the other removals that fail for a countermodel close to this one."""
        leaf, failure = self._leaf, self._leaf.failure
        own = failure.conjuncts_of[removed]
        broken = [conjunct for conjunct in own if not model.holds(conjunct.render(leaf.as_written))]
        if len(broken) != 1:
            return
        rotation, index = self._rotation
        for number, moved in rotation.starting_at(index[broken[0]], model):
            for group in failure.conjuncts[number].groups:
                if group in self._tried or REMOVE not in leaf.possible[group]:
                    continue
                levels = self._without(group)
                if all(satisfies(leaf, moved, c, levels) for c in failure.conjuncts_of[group]):
                    self._tried.update(leaf.alike.get(group, [group]))
                    alone = {group: frozenset({REMOVE})}
                    leaf.record(widened(leaf, levels, failure, moved) if leaf.exact else alone)
